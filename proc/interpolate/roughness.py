"""How rough data are between their points, measured at the scales that they resolve."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from proc import progress
from proc.checks import Floats
from proc.interpolate.fitting import fit

_FOLDS = 5
_ENOUGH = 20_000  # held-out points; further folds would add nothing
_BIAS = 0.05


def surprises(positions: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """Return some of the positions, and by how much a fit without them misses each column there."""
    fold = np.arange(len(positions)) * 0.6180339887498949 % 1 * _FOLDS // 1
    layers = 2 + math.ceil(math.log(len(positions), 4))
    folds = [fold == k for k in range(min(_FOLDS, math.ceil(_FOLDS * _ENOUGH / len(positions))))]
    with progress.listening(None):
        fits = (fit(positions[~out], columns[~out], "layered", bias=_BIAS, layers=layers) for out in folds)
        misses = [rest(positions[out]) - columns[out] for rest, out in zip(fits, folds, strict=True)]
    return np.concatenate([positions[out] for out in folds]), np.concatenate(misses)


def local_ratio(
    positions: Floats, pairs: Floats, shape: Sequence[int], bounds: Sequence[float], reach: float
) -> Floats:
    """Return a grid of the ratio of two columns' RMS within about `reach`, or overall where no point is."""
    west, south, east, north = bounds
    blur = reach * shape[1] / (east - west)
    extent = [(south, north), (west, east)]
    sums = []
    for column in pairs.T**2:
        binned = np.histogram2d(positions[:, 1], positions[:, 0], shape, extent, weights=column)[0][::-1]
        half_a_point = 0.5 * column.mean() / (2 * math.pi * blur**2)
        sums.append(ndimage.gaussian_filter(binned, blur) + half_a_point)
    return np.sqrt(sums[0] / np.maximum(sums[1], 1e-300))
