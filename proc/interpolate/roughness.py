"""How rough data are between their points, measured at the scales that they resolve."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from proc import progress
from proc.checks import Floats
from proc.field import lattice
from proc.interpolate import notices
from proc.interpolate.base import Fit
from proc.interpolate.fitting import fit, fitted

_FOLDS = 5
_ENOUGH = 20_000  # held-out points; further folds would add nothing
_BIAS = 0.05
_OWN_UP_TO = 5000  # points: beyond, some methods are slow to fit five times more
_WITNESSES = 4  # nearest points that, by agreeing, show a place to be level

Mask = NDArray[np.bool_]


class Trials:
    """Leaves out a fifth of a fit's points at a time. Nothing depends on their order."""

    def __init__(self, smooth: Fit) -> None:
        self._smooth, self._order = smooth, np.lexsort(smooth._data.positions.T)
        self._data = smooth._data.subset(self._order)
        count = len(self._data)
        fold = np.arange(count) * 0.6180339887498949 % 1 * _FOLDS // 1
        self._folds = [fold == k for k in range(min(_FOLDS, math.ceil(_FOLDS * _ENOUGH / count)))]
        self._layers = 2 + math.ceil(math.log(count, 4))
        self.places = np.concatenate([self._data.positions[out] for out in self._folds])
        self.misses = self.misses_of(smooth._data.values)

    def misses_of(self, values: Floats) -> Floats:
        """Return by how much `layered` misses other values of the points, at each of `places`."""
        ordered = values[self._order]
        return np.concatenate([self._missed(ordered, ~out, out, self._layers) for out in self._folds])

    def least_misses(self) -> Floats:
        """Return `misses`, or those of the fit's own method if smaller: what it predicts is no roughness."""
        if len(self._data) > _OWN_UP_TO:
            return self.misses
        options, found = self._smooth._options, []
        with progress.listening(None), notices.held():
            for out in self._folds:
                rest = fitted(self._smooth.method, self._data.subset(~out), options.subset(self._order[~out]))
                found.append(rest(self._data.positions[out]) - self._data.values[out])
        own = np.concatenate(found)
        return own if own @ own < self.misses @ self.misses else self.misses  # not if it left a void

    def hurst(self) -> float:
        """Return the Hurst exponent: from a quarter of the points, twice as far apart, misses grow 2^H."""
        sparse = [self._missed(self._data.values, out, ~out, self._layers - 1) for out in self._folds]
        far, near = np.abs(np.concatenate(sparse)).mean(), np.abs(self.misses).mean()
        return math.log2(far / near) if far and near else 1.0

    def _missed(self, values: Floats, known: Mask, asked: Mask, layers: int) -> Floats:
        positions = self._data.positions
        with progress.listening(None), notices.held():
            rest = fit(positions[known], values[known], "layered", bias=_BIAS, layers=layers)
            return np.asarray(rest(positions[asked]) - values[asked])


def local_sum(
    positions: Floats, sizes: Floats, shape: Sequence[int], bounds: Sequence[float], reach: float
) -> Floats:
    """Return a grid of the sum of `sizes` within about `reach`, to divide by another such.

    Half a mean point is added everywhere, so that where no point is, the ratio is the overall one.
    """
    west, south, east, north = bounds
    blur = reach * shape[1] / (east - west)
    extent = [(south, north), (west, east)]
    binned = np.histogram2d(positions[:, 1], positions[:, 0], shape, extent, weights=sizes)[0][::-1]
    return np.asarray(ndimage.gaussian_filter(binned, blur) + 0.5 * sizes.mean() / (2 * math.pi * blur**2))


def local_relief(positions: Floats, values: Floats, shape: Sequence[int], bounds: Sequence[float]) -> Floats:
    """Return a grid of the range of the nearest few values. It is zero on a lake or a terrace."""
    nodes = lattice.nodes(lattice.axes(2, shape, bounds), 0, math.prod(shape))
    nearest = KDTree(positions, balanced_tree=False).query(nodes, _WITNESSES, workers=-1)[1]
    return np.asarray(np.ptp(values[nearest], axis=1).reshape(shape))
