"""Land from a seed alone."""

from proc.field import Field
from proc.noise import Fractal, Perlin
from proc.noise.gullies import GULLY_DEPTH, GULLY_PERSISTENCE, Gullies, gully_octaves

_RANGE = 0.9  # from the lowest to the highest of the noise below, over a few wavelengths


def hills(relief: float, width: float, detail: float, seed: int) -> Field:
    """Return eroded hills about a mean of zero, `width` apart and `relief` from valley to summit."""
    shape = Fractal(Perlin(2, seed), 3, 1 / width, persistence=0.5) * (relief / _RANGE)
    if detail == 0 or relief == 0:
        return shape
    step, size = width / 32, width / 4
    slope = (shape.shift([-step, 0]) - shape) / step, (shape.shift([0, -step]) - shape) / step
    return shape + Gullies(
        slope, size, GULLY_DEPTH * detail * size, gully_octaves(size), GULLY_PERSISTENCE, seed
    )


def ranges(land: Field, relief: float, width: float, seed: int) -> Field:
    """Gather even hills into high, rugged ranges `width` apart, with gentler basins between them."""
    swell = Fractal(Perlin(2, seed ^ 1), 2, 1 / width)
    return land * swell.remap([-0.3, 0.3], [0.55, 1.35]) + swell * (0.9 * relief)
