"""Relief to put between the points of a smooth fit.

The pattern is gullies that run down the fitted slope, and crags. Given enough points, it is then
scaled, place by place, until it is as hard to predict from its neighbours as the data are.

Its octaves fall off at a fixed rate, under a half, so that slopes stay finite. The rate that the data
show at their own spacing is slower; carried on below it, it made real terrain up to 50% too steep.
"""

import math

import numpy as np
from scipy import ndimage

from proc.checks import Floats
from proc.field import Field, lattice
from proc.field.algebra import Constant
from proc.field.raster import Raster
from proc.interpolate.roughness import local_ratio, surprises
from proc.noise import Fractal, Perlin
from proc.noise.gullies import GULLY_DEPTH, GULLY_PERSISTENCE, Gullies, gully_octaves

_SPACINGS_PER_GULLY = 2.0  # anything wider, the data show for themselves
_GULLIES_ACROSS = 7  # at least, so that a handful of points still gives a mountain with ridges
_MOUNTAIN_SLOPE = 0.3  # gentler land gets the same pattern, flattened
_CRAGS = 0.42  # their height over their width, on a slope of one
_BUMPS = 0.16  # in 3D: the slope of the noise, over the mean slope of the shape
_FLOW_MARGIN = 0.3  # of the data's extent: gullies go on where a picture blends the land away
_FLOW_NODES = (96, 1024)

_TRUSTED_POINTS = (100, 400)  # fewer are a sketch whose every point surprises, not a sample
_GAINS = (0.25, 12.0)
_SHARE = 0.9  # of the data's surprise; at 1, the error of the result would be sqrt(2) of the smooth fit's


def auto_detail(smooth: Field, positions: Floats, values: Floats, seed: int) -> Field:
    """Return detail finer than the spacing of the points. In 3D it is plain fractal noise."""
    count, dim = positions.shape
    if np.ptp(values) == 0:
        return Constant(0.0, dim)
    size = _widest(np.ptp(positions, axis=0), count)
    order = np.lexsort(positions.T)
    positions, values = positions[order], values[order]
    if dim == 3:
        slope = float(np.linalg.norm(smooth.gradient(positions[:: -(-count // 2000)]), axis=1).mean())
        return Fractal(Perlin(3, seed), 5, 1 / size) * (_BUMPS * slope * size)
    trust = float(np.interp(count, _TRUSTED_POINTS, (0, 1)))
    if trust == 0:
        return relief_between(smooth, count, seed)

    pattern = relief_between(smooth, count, seed)
    places, misses = surprises(positions, np.column_stack([values, pattern(positions)]))
    shape, bounds = _canvas(smooth, 2.5 * size)
    gains = np.clip(_SHARE * local_ratio(places, misses, shape, bounds, 1.2 * size), *_GAINS)
    return pattern * Raster(gains**trust, bounds)


def relief_between(smooth: Field, count: int, seed: int) -> Field:
    """Return gullies and crags for a 2D shape that is known at `count` points within its bounds."""
    low, high = lattice.corners(2, smooth.bounds)
    size = _widest(high - low, count)
    (rows, columns), bounds = _canvas(smooth, size)
    step = (bounds[2] - bounds[0]) / (columns - 1)
    heights = smooth.grid((rows, columns), bounds)
    north, east = np.gradient(heights, (bounds[1] - bounds[3]) / (rows - 1), step)
    regional = Raster(ndimage.gaussian_filter(np.hypot(east, north), 0.5 * size / step), bounds)
    flatness = _MOUNTAIN_SLOPE / np.clip(
        regional.grid((32, 32), smooth.bounds).mean(), 1e-12, _MOUNTAIN_SLOPE
    )
    flow = Raster(east * flatness, bounds), Raster(north * flatness, bounds)
    gullies = Gullies(flow, size, GULLY_DEPTH * size / flatness, gully_octaves(size), GULLY_PERSISTENCE, seed)
    # Gullies vanish on a crest, where the slope does. These keep the skyline rugged.
    ridged = Perlin(2, seed).remap([-1, 0, 1], [-0.76, 0.24, -0.76])
    return gullies + Fractal(ridged, 5, 1 / size, persistence=0.48) * regional * (_CRAGS * size)


def _widest(span: Floats, count: int) -> float:
    """The size of the largest detail among `count` points in a box."""
    extent = float(span.max())
    spacing = float(np.prod(np.maximum(span, extent / 20)) / count) ** (1 / len(span))
    return min(_SPACINGS_PER_GULLY * spacing, extent / _GULLIES_ACROSS)


def _canvas(smooth: Field, size: float) -> tuple[tuple[int, int], list[float]]:
    """The shape and bounds of a grid around the data that resolves features of `size`."""
    low, high = lattice.corners(2, smooth.bounds)
    margin = _FLOW_MARGIN * float((high - low).max())
    span = high - low + 2 * margin
    longest = np.clip(2.5 * span.max() / size, *_FLOW_NODES)
    columns, rows = (math.ceil(longest * side / span.max()) for side in span)
    return (rows, columns), [*(low - margin), *(high + margin)]
