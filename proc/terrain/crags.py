"""Relief for a sketch: crags on its steep, high ground, and smooth floors where debris gathers."""

import numpy as np
from scipy import ndimage

from proc.checks import Floats
from proc.field import Field, lattice
from proc.field.raster import Raster
from proc.noise import Cellular, Fractal

_ACROSS = 26  # of the widest bowls, across the sketch
_OCTAVES = 4
_PERSISTENCE = 0.55
_HEIGHT = 0.85  # over their width
_MEAN = 0.43  # of cellular noise in 2D
_SLOPES = (0.3, 0.75)  # between which rock takes over from soil
_FLOORS = (0.8, 1.35)  # the strength of gullies in hollows, and on the slopes above them
_NODES, _FINE_NODES = 192, 768
_MARGIN = 0.1  # of the extent


def with_crags(gullies: Field, shape: Field, seed: int) -> Field:
    """The crags are bowls that meet in sharp edges. They stand on the ribs, and leave the gullies clear."""
    low, high = lattice.corners(2, shape.bounds)
    extent = float((high - low).max())
    reach = (0.5 + _MARGIN) * extent
    bounds, step = [*((low + high) / 2 - reach), *((low + high) / 2 + reach)], 2 * reach / (_NODES - 1)
    smooth, size = shape.grid((_NODES, _NODES), bounds), extent / _ACROSS

    def proud(heights: Floats, width: float) -> Floats:
        return (heights - ndimage.gaussian_filter(heights, width / step)) / width

    slope = ndimage.gaussian_filter(np.hypot(*np.gradient(smooth, step)), 0.5 * size / step)
    standing = ndimage.gaussian_filter(proud(smooth, 2 * size), 0.5 * size / step) + 0.25 * slope
    carved = np.interp(standing, (-0.05, 0.2), _FLOORS)
    ribs = proud(smooth + carved * gullies.grid(smooth.shape, bounds), 0.6 * size)
    strength = np.interp(slope, _SLOPES, (0, 1)) * np.interp(ribs, (-0.06, 0.2), (0, 1))
    bowls = Fractal(Cellular(2, seed), _OCTAVES, 1 / size, persistence=_PERSISTENCE) - _MEAN
    rim = np.clip(np.minimum(np.arange(_NODES), np.arange(_NODES)[::-1]) / (_MARGIN * _NODES / 2) - 0.2, 0, 1)
    crags = bowls * Raster(_HEIGHT * size * strength * np.outer(rim, rim), bounds)
    # As noise in a shader, the crags would take a software driver longer to compile than all the rest.
    return gullies * Raster(carved, bounds) + Raster(crags.grid((_FINE_NODES,) * 2, bounds), bounds)
