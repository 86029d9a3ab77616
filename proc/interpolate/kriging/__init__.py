"""Kriging: simple, ordinary, universal, with external drift, and co-Kriging."""

from proc.interpolate.kriging.method import Kriging

__all__ = ["Kriging"]
