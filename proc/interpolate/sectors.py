"""The nearest points in each quadrant or octant around a position.

SciPy's tree cannot look in one direction, and widening its search until every sector is full never
ends at the edge of the data. This tree of boxes skips whatever lies outside the sector.
"""

import numpy as np

from proc.checks import Floats
from proc.interpolate.samples import Indices
from proc.jit import compiled, in_parallel

_LEAF = 16


class SectorTree:
    """A heap of bounding boxes over points in the order of a balanced k-d tree."""

    def __init__(self, points: Floats, order: Indices) -> None:
        self._order, self._points = order, points[order]
        edges = np.array([0, len(points)])
        lows, highs = [self._points[:1]], [self._points[:1]]  # the heap starts at 1
        while True:
            lows.append(np.minimum.reduceat(self._points, edges[:-1]))
            highs.append(np.maximum.reduceat(self._points, edges[:-1]))
            if np.diff(edges).max() <= _LEAF:
                break
            edges = np.sort(np.concatenate([edges, (edges[:-1] + edges[1:]) // 2]))
        self._edges, self._low, self._high = edges, np.concatenate(lows), np.concatenate(highs)

    def nearest(self, local: Floats, count: int, sectors: int, radius: float) -> tuple[Floats, Indices]:
        """Return distances and indices (m, sectors, count), nearest first."""
        squares = np.full((len(local), sectors, count), np.inf)
        index = np.zeros(squares.shape, np.intp)
        tree = (self._points, self._edges, self._low, self._high)
        in_parallel(_nearest, len(local), local, *tree, radius**2, squares, index, least=256)
        return np.sqrt(squares), self._order[index]


@compiled
def _gap(low: Floats, high: Floats, box: int, local: Floats, row: int, sector: int, halved: bool) -> float:
    """The squared distance to the part of a box in a sector; infinite if there is none.

    A sector's bits are the signs along each axis. In a `halved` quadrant, bit 2 is ``|y| > |x|``.
    """
    square = near_x = far_x = near = far = 0.0
    for axis in range(local.shape[1]):
        near_x, far_x = near, far
        near, far = low[box, axis] - local[row, axis], high[box, axis] - local[row, axis]
        if sector >> axis & 1:
            if near >= 0:
                return np.inf
            near, far = -far, -near
        elif far < 0:
            return np.inf
        near = max(near, 0.0)
        square += near * near
    if halved and (far <= near_x if sector & 4 else far_x < near):
        return np.inf
    return square


@compiled
def _nearest(
    start: int,
    stop: int,
    local: Floats,
    points: Floats,
    edges: Indices,
    low: Floats,
    high: Floats,
    limit: float,
    squares: Floats,
    index: Indices,
) -> None:
    leaves, last = len(edges) - 1, squares.shape[2] - 1
    halved = squares.shape[1] > 1 << local.shape[1]
    boxes, gaps = np.empty(128, np.int64), np.empty(128)
    for row in range(start, stop):
        for sector in range(squares.shape[1]):
            best, found = squares[row, sector], index[row, sector]
            boxes[0], gaps[0], depth = 1, 0.0, 1
            while depth:
                depth -= 1
                box = boxes[depth]
                if gaps[depth] >= best[last] or gaps[depth] > limit:
                    continue
                if box < leaves:
                    left = _gap(low, high, 2 * box, local, row, sector, halved)
                    right = _gap(low, high, 2 * box + 1, local, row, sector, halved)
                    boxes[depth], gaps[depth] = 2 * box + (left <= right), max(left, right)
                    boxes[depth + 1], gaps[depth + 1] = 2 * box + (left > right), min(left, right)
                    depth += 2
                    continue
                for point in range(edges[box - leaves], edges[box - leaves + 1]):
                    square = _gap(points, points, point, local, row, sector, halved)
                    if square < best[last] and square <= limit:
                        place = last
                        while place and best[place - 1] > square:
                            best[place], found[place] = best[place - 1], found[place - 1]
                            place -= 1
                        best[place], found[place] = square, point
