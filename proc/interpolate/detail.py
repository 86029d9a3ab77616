"""Relief to put between the points of a smooth fit.

The pattern is gullies that run down the fitted slope, and crags. Given enough points, it is then
scaled, place by place, until it is as hard to predict from its neighbours as the data are.

The lower the Hurst exponent of the data, the more of what they miss is in short waves, so the finer
the pattern starts. Its octaves then fall off at a fixed rate, under a half: real ground gets smoother
toward small scales, and slopes must stay finite.
"""

import math

import numpy as np
from scipy import ndimage

from proc.checks import Floats
from proc.field import Field, lattice
from proc.field.algebra import Constant
from proc.field.raster import Raster
from proc.interpolate.base import Fit
from proc.interpolate.composite import Kind
from proc.interpolate.roughness import Trials, local_relief, local_sum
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
_SKETCH_GAIN, _MOST_GAIN = 0.25, 12.0
_REACH = 1.2  # in widths of the largest detail: roughness is averaged over some 30 points
# With these, fractional Brownian surfaces get their slope within 20%, from points 6 to 23 cells apart.
_HURSTS = (0.3, 0.85)  # at its usual width, the pattern suits the second
_CARRIED = 3.0  # octaves finer, for each unit below that
_SHARE = 0.85  # of the data's surprise; at 1, the error of the result would be sqrt(2) of the smooth fit's


def auto_detail(smooth: Fit, seed: int, kind: Kind = "auto") -> Field:
    """Return detail finer than the spacing of a fit's points. In 3D it is plain fractal noise."""
    data, count = smooth._data, len(smooth._data)
    if np.ptp(data.values) == 0:
        return Constant(0.0, data.dim)
    size = _widest(np.ptp(data.positions, axis=0), count)
    if data.dim == 3:
        some = data.positions[np.lexsort(data.positions.T)[:: -(-count // 2000)]]
        slope = float(np.linalg.norm(smooth.gradient(some), axis=1).mean())
        return Fractal(Perlin(3, seed), 5, 1 / size) * (_BUMPS * slope * size)
    trust = float(np.interp(count, _TRUSTED_POINTS, (0, 1)))
    if trust == 0:
        return _pattern(smooth, count, seed, kind)
    trials = Trials(smooth)
    if kind == "even":
        pattern = _pattern(smooth, count, seed, kind)
        return pattern * _even_gains(smooth, trials, pattern, size, trust)

    finer = trust * _CARRIED * (_HURSTS[1] - float(np.clip(trials.hurst(), *_HURSTS)))
    pattern = _pattern(smooth, count, seed, kind, finer)
    size *= math.sqrt(count / len(trials.places))  # of a large set, only some points were tried
    grid = _canvas(smooth, size)
    # Misses are not squared, so one cliff or one bad point does not roughen all that is around it.
    columns = np.ones(len(trials.places)), trials.least_misses(), trials.misses_of(pattern(data.positions))
    points, wanted, offered = (local_sum(trials.places, abs(each), *grid, _REACH * size) for each in columns)
    wanted = np.minimum(wanted, points * local_relief(data.positions, data.values, *grid))
    least = 1.0 if kind == "eroded" else _SKETCH_GAIN * (1 - trust)
    gains = np.clip(_SHARE * wanted / np.maximum(offered, 1e-300), least, _MOST_GAIN)
    return pattern * Raster(gains**trust, grid[1])


def _even_gains(smooth: Fit, trials: Trials, pattern: Field, size: float, trust: float) -> Field:
    """The rule of fits that were saved without a kind. It must not change."""
    grid = _canvas(smooth, 2.5 * size)
    columns = trials.misses, trials.misses_of(pattern(smooth._data.positions))
    wanted, offered = (local_sum(trials.places, each**2, *grid, _REACH * size) for each in columns)
    gains = np.clip(0.9 * np.sqrt(wanted / np.maximum(offered, 1e-300)), _SKETCH_GAIN, _MOST_GAIN)
    return Raster(gains**trust, grid[1])


def relief_between(smooth: Field, count: int, seed: int, kind: Kind = "auto") -> Field:
    """Return gullies and crags for a 2D shape that is known at `count` points within its bounds."""
    return _pattern(smooth, count, seed, kind)


def _pattern(smooth: Field, count: int, seed: int, kind: Kind, finer: float = 0.0) -> Field:
    """It starts `finer` octaves below its usual width."""
    low, high = lattice.corners(2, smooth.bounds)
    size = _widest(high - low, count)
    (rows, columns), bounds = _canvas(smooth, size)
    step = (bounds[2] - bounds[0]) / (columns - 1)
    heights = smooth.grid((rows, columns), bounds)
    if (voids := np.isnan(heights)).any():  # beyond a search radius
        nearest = ndimage.distance_transform_edt(voids, return_distances=False, return_indices=True)
        heights = np.nan_to_num(heights[tuple(nearest)])
    north, east = np.gradient(heights, (bounds[1] - bounds[3]) / (rows - 1), step)
    regional = Raster(ndimage.gaussian_filter(np.hypot(east, north), 0.5 * size / step), bounds)
    flatness = _MOUNTAIN_SLOPE / np.clip(
        regional.grid((32, 32), smooth.bounds).mean(), 1e-12, _MOUNTAIN_SLOPE
    )
    flow = Raster(east * flatness, bounds), Raster(north * flatness, bounds)
    size /= 2**finer
    gullies = Gullies(flow, size, GULLY_DEPTH * size / flatness, gully_octaves(size), GULLY_PERSISTENCE, seed)
    if kind == "eroded":
        return gullies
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
