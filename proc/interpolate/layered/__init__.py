"""Layered interpolation (Thiesen ch. 4 and 6): lattices of local polynomials, each twice as fine."""

from proc.interpolate.layered.method import Layered

__all__ = ["Layered"]
