"""Clouds as fields: Kriged blobs through the user's points, with noise near their surface."""
