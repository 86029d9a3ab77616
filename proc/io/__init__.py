"""Files in and out, one module for each format."""

from proc.io.points import Points
from proc.io.reading import read_points

__all__ = ["Points", "read_points"]
