"""Relief to put between the points of a smooth fit."""

import math

import numpy as np
from scipy import ndimage

from proc.checks import Floats
from proc.field import Field, lattice
from proc.field.algebra import Constant
from proc.field.raster import Raster
from proc.noise import Fractal, Perlin
from proc.noise.gullies import Gullies, gully_octaves

_SPACINGS_PER_GULLY = 2.0  # anything wider, the data show for themselves
_GULLIES_ACROSS = 7  # at least, so that a handful of points still gives a mountain with ridges
_GULLY_DEPTH = 0.105  # over the width
_PERSISTENCE = 0.43
_BUMPS = 0.16  # the slope of the round bumps, over the mean slope of the shape
_CRAGS = 0.42  # their height over their width, on a slope of one
_FLOW_MARGIN = 0.3  # of the data's extent: gullies go on where a picture blends the land away
_FLOW_NODES = (96, 1024)


def auto_detail(smooth: Field, positions: Floats, values: Floats, seed: int) -> Field:
    """Return detail finer than the spacing of the points, in proportion to the slope of `smooth`.

    In 2D it is mostly gullies that run downhill, so plains stay flat. In 3D it is fractal noise.
    """
    count, dim = positions.shape
    if np.ptp(values) == 0:
        return Constant(0.0, dim)
    if dim == 2:
        return relief_between(smooth, count, seed)
    size = _widest(np.ptp(positions, axis=0), count)
    slope = float(np.linalg.norm(smooth.gradient(positions[:: -(-count // 2000)]), axis=1).mean())
    return Fractal(Perlin(3, seed), 5, 1 / size) * (_BUMPS * slope * size)


def _widest(span: Floats, count: int) -> float:
    """The size of the largest detail among `count` points in a box."""
    extent = float(span.max())
    spacing = float(np.prod(np.maximum(span, extent / 20)) / count) ** (1 / len(span))
    return min(_SPACINGS_PER_GULLY * spacing, extent / _GULLIES_ACROSS)


def relief_between(smooth: Field, count: int, seed: int) -> Field:
    """Return gullies and crags for a 2D shape that is known at `count` points within its bounds."""
    low, high = lattice.corners(2, smooth.bounds)
    size, extent = _widest(high - low, count), float((high - low).max())
    margin = _FLOW_MARGIN * extent
    bounds, span = [*(low - margin), *(high + margin)], high - low + 2 * margin
    longest = np.clip(2.5 * span.max() / size, *_FLOW_NODES)
    columns, rows = (math.ceil(longest * side / span.max()) for side in span)
    heights = smooth.grid((rows, columns), bounds)
    north, east = np.gradient(heights, -span[1] / (rows - 1), span[0] / (columns - 1))
    flow = Raster(east, bounds), Raster(north, bounds)
    regional = ndimage.gaussian_filter(np.hypot(east, north), 0.5 * size * columns / span[0])
    gullies = Gullies(flow, size, _GULLY_DEPTH * size, gully_octaves(size), _PERSISTENCE, seed)
    # Gullies vanish on a crest, where the slope does. These keep the skyline rugged.
    crags = Fractal(Perlin(2, seed).remap([-1, 0, 1], [-0.76, 0.24, -0.76]), 5, 1 / size, persistence=0.48)
    return gullies + crags * Raster(_CRAGS * size * regional, bounds)
