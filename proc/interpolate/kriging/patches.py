"""Local Kriging without seams: a system for each box of a tree, blended where the boxes overlap.

A moving neighbourhood jumps whenever a point enters or leaves it. Here the weights are smooth, and
a box's system holds every point that its weight reaches, so the blend still honours the data.
"""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from proc import progress
from proc.checks import Floats
from proc.interpolate.blas_threads import one_blas_thread
from proc.interpolate.kriging.sites import Sites
from proc.interpolate.kriging.system import System
from proc.interpolate.samples import Indices

# As shares of a box's side: how far beyond it the weight reaches, and how far all points are taken.
_BLEND, _MARGIN = 0.125, 0.25
_CONTEXT = (1.0, 2.0, 5.0)  # rings, in sides, whose nearest points are added: they span the gaps
_DEEPEST = 150  # halvings; points that are still together then differ only by rounding

Evaluator = Callable[[System, Floats, Floats], Floats]


@dataclass(eq=False)
class _Box:
    low: Floats
    high: Floats
    axis: int = 0
    halves: "tuple[_Box, _Box] | None" = None
    number: int | None = None  # of a leaf's system


class Patches:
    def __init__(self, sites: Sites, metric: Floats, most: int, solve: Callable[[Sites], System]) -> None:
        self._metric = metric[: sites.dim]  # boxes are square where the variogram is round
        points = self._metric @ sites.points
        low, high = points.min(axis=1), points.max(axis=1)
        pad = 1e-3 * (high - low).max()  # also keeps the boxes' sides off the lines of gridded data
        self._root = _Box(low - pad, high + 2 * pad)
        leaves = list(self._divide(self._root, points, np.arange(len(sites)), most, 0))

        ranges = list(zip(sites.edges, sites.edges[1:], strict=False))
        trees = [cKDTree(points[:, start:stop].T, balanced_tree=False) for start, stop in ranges]
        steps = (-1, -0.5, 0, 0.5, 1) if sites.dim == 2 else (-1, 0, 1)
        ring = np.array([step for step in product(steps, repeat=sites.dim) if max(map(abs, step)) == 1])
        rings = np.concatenate([ring * size for size in _CONTEXT])
        self.systems: list[System] = []
        self._members: list[Indices] = []
        with one_blas_thread(), progress.task("Kriging", len(leaves)) as advance:
            for box, inside in leaves:
                centre, chosen = (box.low + box.high) / 2, [inside]
                probes = centre + rings * (box.high - box.low).max()
                for tree, (start, stop) in zip(trees, ranges, strict=True):
                    fewest = min(most // (2 * len(trees)), stop - start)
                    chosen += [start + np.ravel(tree.query(centre, fewest)[1]), start + tree.query(probes)[1]]
                box.number = len(self.systems)
                self._members.append(np.unique(np.concatenate(chosen)))
                self.systems.append(solve(sites.subset(self._members[-1])))
                advance(1)

    @one_blas_thread()
    def less(self, amounts: Floats) -> "Patches":
        """Return the same boxes for the values less `amounts`."""
        other = copy(self)
        other.systems = []
        with progress.task("Kriging", len(self.systems)) as advance:
            for system, members in zip(self.systems, self._members, strict=True):
                other.systems.append(system.less(amounts[members]))
                advance(1)
        return other

    def _divide(
        self, box: _Box, points: Floats, inside: Indices, most: int, depth: int
    ) -> Iterator[tuple[_Box, Indices]]:
        if len(inside) <= most or depth == _DEEPEST:
            yield box, inside
            return
        box.axis = int(np.argmax(box.high - box.low))
        middle = (box.low[box.axis] + box.high[box.axis]) / 2
        box.halves = _Box(box.low, box.high.copy()), _Box(box.low.copy(), box.high)
        box.halves[0].high[box.axis] = box.halves[1].low[box.axis] = middle
        for half, near in _share(box, points, inside, _MARGIN):
            yield from self._divide(half, points, near, most, depth + 1)

    @one_blas_thread()
    def blend(self, evaluate: Evaluator, targets: Floats, external: Floats) -> Floats:
        root = self._root
        points = np.clip(self._metric @ targets, root.low[:, None], root.high[:, None])
        sums, totals = np.zeros((2, targets.shape[1]))
        waiting = [(root, np.arange(targets.shape[1]))]
        while waiting:
            box, inside = waiting.pop()
            if box.number is None:
                waiting += [(half, near) for half, near in _share(box, points, inside, _BLEND) if len(near)]
                continue
            here, low, high = points[:, inside], box.low[:, None], box.high[:, None]
            # The outer boxes reach to infinity, so their weight does not fall towards the outside.
            depth = np.minimum(
                np.where(low > root.low[:, None], here - low, np.inf),
                np.where(high < root.high[:, None], high - here, np.inf),
            )
            t = np.clip(0.5 + depth / (2 * _BLEND * (high - low)), 0, 1)
            weight = (t * t * t * (10 + t * (6 * t - 15))).prod(axis=0)
            system = self.systems[box.number]
            sums[inside] += weight * evaluate(system, targets.take(inside, axis=1), external[:, inside])
            totals[inside] += weight
        return sums / totals


def _share(box: _Box, points: Floats, inside: Indices, margin: float) -> Iterator[tuple[_Box, Indices]]:
    """Yield each half of a box with the points that are within `margin` of its sides from it."""
    along = points[box.axis, inside]
    for half in box.halves or ():
        low, high = half.low[box.axis], half.high[box.axis]
        yield half, inside[np.abs(along - (low + high) / 2) <= (0.5 + margin) * (high - low)]
