"""Noise fields. A seed gives the same field on every machine and in every release."""

from proc.noise.cellular import Cellular
from proc.noise.fractal import Fractal
from proc.noise.perlin import Perlin

__all__ = ["Cellular", "Fractal", "Perlin"]
