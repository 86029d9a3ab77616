"""Layer after layer, each fitted to what those before it left (Thiesen's algorithm 2)."""

from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.interpolate.layered import kernels
from proc.interpolate.layered.lattice import Frame, Layer
from proc.interpolate.layered.nodes import TERMS
from proc.jit import in_parallel

Integers = NDArray[np.int64]

_POINTS_PER_PIECE = 8192  # less work than this is not worth handing to a thread
_SLACK = 1.7  # a layer that reserved this many times the nodes it used is packed
_DISTURBED = 2  # rows of cells; a layer and all finer ones together reach no farther from a point


class Sweep:
    """The state of a fit between layers. `values` have their level and scale taken off."""

    def __init__(self, frame: Frame, positions: Floats, values: Floats, weights: Floats | None) -> None:
        self._skew, self.dim, self._weighted = frame.skew, positions.shape[1], weights is not None
        count = len(values)
        self._points: Floats = np.empty((self.dim + 1 + self._weighted, count))
        for axis in range(self.dim):
            self._points[axis] = frame.along(axis, positions)
        self._points[self.dim :] = values if weights is None else (values, weights)
        self._spare = np.empty_like(self._points)
        self._sort_by_x()
        self._rows = np.array([[0, 0, 0, count]], np.int64)  # y, z, first point, end; ascending
        self.count = 0  # of layers so far

    @property
    def errors(self) -> Floats:
        """What is left to fit, in no particular order. Valid until the first closing layer."""
        return self._points[self.dim]

    def layer(self, degree: int, bias: tuple[float, ...], tolerance: float = -1.0) -> Layer | None:
        """Fit the next layer, with a bias for the terms of each degree.

        With a `tolerance` it is a closing layer: it has nodes only around points that are missed by
        more, and it is None when there are no such points.
        """
        cells, dim = 1 << self.count, self.dim
        if self.count:
            self._split(cells)
        wanted = self._rows if tolerance < 0 else self._keep_unsettled(cells, tolerance)
        if not len(wanted):
            return None
        steps = np.array([z * (cells + 1) + y for z in range(dim - 1) for y in range(2)])
        keys = np.unique(_keys(wanted, cells)[:, None] + steps)
        have, beside = _keys(self._rows, cells), keys[:, None] - steps
        found = np.minimum(np.searchsorted(have, beside), len(have) - 1)
        runs = self._rows[found, 2:] * (have[found] == beside)[..., None]

        room = np.minimum(2 * (runs[..., 1] - runs[..., 0]).sum(axis=1), cells + 1)
        starts, size = 1 + np.cumsum(room) - room, 1 + int(room.sum())
        form = tuple(np.repeat(bias, [1, dim, TERMS[dim, degree] - dim - 1]).tolist())
        terms = np.empty((size, len(form)), np.float32)
        terms[0] = 0.0
        layer = Layer(cells, keys, np.stack([starts, starts], axis=1), np.zeros(size, np.int32), terms)
        weights = self._points[-1] if self._weighted else None
        arguments: tuple[Any, ...] = (runs, self._points, weights, tolerance, form, self._skew, *layer)
        in_parallel(kernels.fit_rows, len(keys), *arguments, least=self._least(len(keys)))
        arguments = (self._rows, self._points, self.errors, -1.0, False, form, self._skew, *layer)
        in_parallel(kernels.add_along_rows, len(self._rows), *arguments, least=self._least(len(self._rows)))
        self.count += 1
        return packed(layer) if size > _SLACK * np.diff(layer.spans).sum() else layer

    def _sort_by_x(self) -> None:
        """Sort in strips that fit the cache: faster than all at once, and in parallel."""
        table = self._spare.reshape(self._spare.shape[::-1])
        edges = np.zeros(2 + len(table) // _POINTS_PER_PIECE, np.int64)
        kernels.deal(self._points, table, edges)

        def sort(start: int, stop: int) -> None:
            for first, end in pairwise(edges[start : stop + 1]):
                strip = table[first:end]
                self._points[:, first:end] = strip.take(np.argsort(strip[:, 0]), axis=0).T

        in_parallel(sort, len(edges) - 1, least=2)

    def _least(self, rows: int) -> int:
        return max(1, rows * _POINTS_PER_PIECE // self._points.shape[1])

    def _split(self, cells: int) -> None:
        rows, parts = self._rows, 2 * self.dim - 2
        edges = np.empty((len(rows), parts + 1), np.int64)
        arguments = (rows, cells, self._points, self._spare, edges)
        in_parallel(kernels.split_rows, len(rows), *arguments, least=self._least(len(rows)))
        self._points, self._spare = self._spare, self._points
        row, part = np.nonzero(edges[:, 1:] > edges[:, :-1])
        y, z = 2 * rows[row, 0] + (part & 1), 2 * rows[row, 1] + (part >> 1)
        rows = np.stack([y, z, edges[row, part], edges[row, part + 1]], axis=1)
        self._rows = rows if self.dim == 2 else rows[np.argsort(_keys(rows, cells))]

    def _keep_unsettled(self, cells: int, tolerance: float) -> Integers:
        """Return the rows that hold a missed point, and forget those that no later layer can touch."""
        missed = np.empty(len(self._rows), bool)
        kernels.any_missed(self._rows, self.errors, tolerance, missed)
        wanted = self._rows[missed]
        if 0 < 4 * len(wanted) < len(self._rows):
            near = range(-_DISTURBED, _DISTURBED + 1)
            steps = [z * (cells + 1) + y for y, z in product(near, near if self.dim == 3 else [0])]
            self._rows = self._rows[np.isin(_keys(self._rows, cells), _keys(wanted, cells)[:, None] + steps)]
        return wanted


def _keys(rows: Integers, cells: int) -> Integers:
    return rows[:, 1] * (cells + 1) + rows[:, 0]


def packed(layer: Layer) -> Layer:
    """Return a layer without the unused entries between its rows."""
    counts = layer.spans[:, 1] - layer.spans[:, 0]
    stops = 1 + np.cumsum(counts)
    used = np.arange(stops[-1])
    used[1:] += np.repeat(layer.spans[:, 1] - stops, counts)
    spans = np.stack([stops - counts, stops], axis=1)
    return Layer(layer.cells, layer.keys, spans, layer.columns[used], layer.terms.take(used, axis=0))
