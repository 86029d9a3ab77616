"""Relief for land that is drawn with a few points and lines: gullies, and crags on the ribs between them."""

import numpy as np
from scipy import ndimage

from proc.checks import Floats
from proc.field import Field, lattice
from proc.field.raster import Raster
from proc.noise import Cellular, Fractal, Perlin
from proc.noise.gullies import GULLY_DEPTH, Gullies, gully_octaves

_GULLIES_ACROSS, _CRAGS_ACROSS = 9, 26  # of the widest
_GULLY_PERSISTENCE, _CRAG_PERSISTENCE = 0.47, 0.53
_GULLY_GAIN = 1.15
_CRAGS, _KNOLLS = 0.75, 0.3  # their height over their width
_MEAN_CELL = 0.43  # of cellular noise in 2D
_MOUNTAIN_SLOPE = 0.5  # if its steepest tenth is gentler, land gets the same pattern, flattened
_ROCKY_SLOPES = (0.3, 0.75)  # between which rock takes over from soil
_NODES, _FINE_NODES = 192, 768
_MARGIN = 0.2  # of the extent


def sketched_relief(shape: Field, seed: int) -> Field:
    """The crags are bowls that meet in sharp edges, as cirques and arêtes do."""
    low, high = lattice.corners(2, shape.bounds)
    extent = float((high - low).max()) or 1.0
    reach = (0.5 + _MARGIN) * extent
    bounds, step = [*((low + high) / 2 - reach), *((low + high) / 2 + reach)], 2 * reach / (_NODES - 1)
    wide, narrow = extent / _GULLIES_ACROSS, extent / _CRAGS_ACROSS

    def blurred(grid: Floats, width: float) -> Floats:
        return np.asarray(ndimage.gaussian_filter(grid, width / step))

    smooth = shape.grid((_NODES, _NODES), bounds)
    north, east = np.gradient(smooth, -step, step)
    slope = blurred(np.hypot(east, north), 0.5 * narrow)
    flatness = _MOUNTAIN_SLOPE / np.clip(np.quantile(slope, 0.9), 1e-12, _MOUNTAIN_SLOPE)
    flow = Raster(east * flatness, bounds), Raster(north * flatness, bounds)
    depth = _GULLY_GAIN * GULLY_DEPTH * wide / flatness
    gullies = Gullies(flow, wide, depth, gully_octaves(wide), _GULLY_PERSISTENCE, seed)

    carved = smooth + gullies.grid(smooth.shape, bounds)
    ribs = (carved - blurred(carved, 0.6 * narrow)) / (0.6 * narrow)
    rocky = np.interp(slope, _ROCKY_SLOPES, (0, 1)) * np.interp(ribs, (-0.06, 0.2), (0, 1))
    bowls = Fractal(Cellular(2, seed), 4, 1 / narrow, persistence=_CRAG_PERSISTENCE) - _MEAN_CELL
    knolls = Fractal(Perlin(2, seed), 5, 1.5 / wide, persistence=0.5)
    fade = np.interp(np.arange(_NODES), np.array([0.02, 0.12, 0.88, 0.98]) * _NODES, (0, 1, 1, 0))
    crags = bowls * Raster(_CRAGS * narrow * rocky * np.outer(fade, fade), bounds)
    crags += knolls * Raster(_KNOLLS * wide * slope * np.outer(fade, fade), bounds)
    # As noise in a shader, these would take a software driver longer to compile than all the rest.
    return gullies + Raster(crags.grid((_FINE_NODES, _FINE_NODES), bounds), bounds)
