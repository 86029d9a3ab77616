"""Noise fields. A seed gives the same field on every machine and in every release."""

from proc.noise.cellular import Cellular
from proc.noise.fractal import Fractal
from proc.noise.gardner import Gardner
from proc.noise.perlin import Perlin
from proc.noise.simplex import Simplex
from proc.noise.sparse import SparseConvolution
from proc.noise.spectral import Spectral
from proc.noise.subdivision import generalised_subdivision, midpoint_displacement
from proc.noise.synthesis import fft_synthesis
from proc.noise.value import Value
from proc.noise.weierstrass import Weierstrass

__all__ = [
    "Cellular",
    "Fractal",
    "Gardner",
    "Perlin",
    "Simplex",
    "SparseConvolution",
    "Spectral",
    "Value",
    "Weierstrass",
    "fft_synthesis",
    "generalised_subdivision",
    "midpoint_displacement",
]
