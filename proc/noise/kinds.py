"""The noises by the names that saved fits and the command line use. Never change a name."""

from collections.abc import Callable

from proc.checks import Floats
from proc.noise.base import Noise
from proc.noise.cellular import Cellular
from proc.noise.gardner import Gardner
from proc.noise.perlin import Perlin
from proc.noise.simplex import Simplex
from proc.noise.sparse import SparseConvolution
from proc.noise.spectral import Spectral
from proc.noise.subdivision import generalised_subdivision, midpoint_displacement
from proc.noise.synthesis import fft_synthesis
from proc.noise.value import Value
from proc.noise.weierstrass import Weierstrass

_NOISES: list[type[Noise]] = [
    Value,
    Perlin,
    Simplex,
    Cellular,
    SparseConvolution,
    Gardner,
    Spectral,
    Weierstrass,
]

NOISES = {kind._name: kind for kind in _NOISES}
RASTERS: dict[str, Callable[..., Floats]] = {
    "fft": fft_synthesis,
    "midpoint": midpoint_displacement,
    "subdivision": generalised_subdivision,
}
