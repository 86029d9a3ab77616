"""Terrain as a field: a fit to the user's points, with detail, that runs on to the horizon."""
