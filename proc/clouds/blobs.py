"""The smooth shape of a cloud: Kriging with a Gaussian correlation (Stam 4.2.2, 6.2).

The estimate is a sum of blobs, one on each point. Two things differ from the textbook form:

- The data are lower bounds ("at least this deep in the cloud"). A point that its neighbours
  already cover gets no weight, and every other one is met exactly. No weight is negative, so close
  or repeated points cause neither the holes and ghosts nor the ill conditioning of a Gaussian
  system.
- The correlation is round in a space whose vertical axis is stretched, most of all below the base.
  In real space the blobs are ellipsoids that flatten there, all at the same level.

Twin: shaders/clouds/blobs.glsl.
"""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder
from proc.jit import compiled, compiled_fast, in_parallel

_DECAY = 2.0  # a blob is exp(-_DECAY * (distance / radius)^2): two merge within 2.3 radii
_REACH = 2.5  # in radii; beyond it a blob is cut off, so that a cell lists only those near it
_FLOOR = math.exp(-_DECAY * _REACH**2)
_KNEE = 0.08  # the height over which blobs flatten at the base, in radii
_MAX_CELLS = 24  # along each axis
_MAX_SWEEPS = 500


class Blobs(Field):
    """Depth inside the shape, negative outside, and at least `depths` at the points.

    Depth is in metres for a lone blob of `size`, the typical radius, and shrinks toward -1.5 times
    that far from any. `aspect` is a blob's height over its width; below `base` its inverse grows by `squash`.
    """

    dim = 3

    def __init__(
        self,
        points: Floats,
        radii: Floats,
        depths: Floats,
        size: float,
        base: float,
        aspect: float,
        squash: float,
    ) -> None:
        self.size, self._aspect, self._squash = size, aspect, squash
        self._anchor = np.array([*points[:, :2].mean(axis=0), base])
        order = np.lexsort((*points.T, -radii))  # large blobs first, whatever order they came in
        centres, radii = self._stretched(points[order])[0], radii[order]
        weights = _solve(centres, 1 / radii**2, _sum_for(depths[order] / size) - _FLOOR)
        kept = weights > 0
        self.blobs = np.column_stack([centres, 1 / radii**2, weights])[kept]
        self._index(centres[kept], _REACH * radii[kept, None])

    def _stretched(self, positions: Floats) -> tuple[Floats, Floats]:
        """Return positions in the space where blobs are round, and the vertical stretch there."""
        local = positions - self._anchor
        height = local[:, 2].copy()
        root = np.hypot(height, _KNEE * self.size)
        local[:, 2] = height / self._aspect - self._squash * (root - height) / 2
        return local, 1 / self._aspect + self._squash * (1 - height / root) / 2

    def _index(self, centres: Floats, reach: Floats) -> None:
        """List, for each cell of a coarse grid, the blobs that reach it."""
        self._low = (centres - reach).min(axis=0)
        span = (centres + reach).max(axis=0) - self._low
        most = min(_MAX_CELLS, round(2 * len(centres) ** (1 / 3)))
        self._counts = np.clip(np.ceil(span / self.size), 1, most).astype(np.int64)
        self._per_metre = self._counts / span
        squares = []  # of the gaps along each axis, as (cells, blobs)
        for at, low, count, per_metre in zip(
            centres.T, self._low, self._counts, self._per_metre, strict=True
        ):
            edges = low + np.arange(count)[:, None] / per_metre
            squares.append((at - np.clip(at, edges, edges + 1 / per_metre)) ** 2)
        members, lengths = [], []
        for z, y in itertools.product(squares[2], squares[1]):
            near = squares[0] + y + z < reach[:, 0] ** 2
            members.append(near.nonzero()[1])
            lengths.append(near.sum(axis=1))
        self._members = np.concatenate(members)
        self._starts = np.concatenate([[0], *lengths]).cumsum()
        # Cells are (first, last) addresses; an entry is a blob's weight and its row.
        cells, entries = len(self._starts) - 1, len(self._members)
        self._texels: NDArray[Any] = np.zeros((cells + entries + len(centres), 4), np.int32)
        self._texels[:cells, 0], self._texels[:cells, 1] = cells + self._starts[:-1], cells + self._starts[1:]
        listed = self._texels[cells : cells + entries]
        listed[:, 0] = self.blobs[self._members, 4].astype(np.float32).view(np.int32)
        listed[:, 1] = cells + entries + self._members
        self._texels[cells + entries :] = self.blobs[:, :4].astype(np.float32).view(np.int32)

    def _values(self, positions: Floats) -> Floats:
        return self._slopes(positions)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        local, stretch = self._stretched(positions)
        index = np.clip((local - self._low) * self._per_metre, 0, self._counts - 1).astype(np.int64)
        cells = np.ravel_multi_index(tuple(index.T[::-1]), tuple(self._counts[::-1]))
        sums = np.empty((len(local), 4))
        in_parallel(_sum_blobs, len(local), local, cells, self._starts, self._members, self.blobs, sums)
        sums[:, 3] *= stretch
        squared = -np.log(sums[:, 0]) / _DECAY  # for a lone blob, of the distance in radii
        root = np.sqrt(np.maximum(squared, 0.25))
        depth = np.where(squared > 0.25, 1 - root, 0.75 - squared)
        return self.size * depth, sums[:, 1:] * (self.size / (2 * root * _DECAY * sums[:, 0]))[:, None]

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        glsl.grain(at, 0.1 / math.sqrt(self.blobs[:, 3].max()))
        name = glsl.call(
            "clouds/blobs.glsl",
            "blobs",
            at.name,
            glsl.floats(*(at.origin - self._anchor), self.size),
            glsl.floats(*self._low, self._aspect),
            glsl.floats(*self._per_metre, self._squash),
            glsl.ints(*self._counts, glsl.table(self._texels)),
        )
        return Term(name)


def _sum_for(depths: Floats) -> Floats:
    """Return the sums of blobs that mean these depths, which are in radii."""
    return np.exp(-_DECAY * np.where(depths < 0.5, (1 - depths) ** 2, 0.75 - depths))


@compiled
def _blob(squared: float) -> float:
    return math.exp(-_DECAY * squared) - _FLOOR if squared < _REACH**2 else 0.0


@compiled
def _solve(centres: Floats, sharpness: Floats, targets: Floats) -> Floats:
    """Projected Gauss-Seidel, which also takes the unsymmetric matrix of unequal radii.

    The last sweep only raises weights, so every bound holds even if the others did not converge.
    """
    count = len(centres)
    weights, sums = np.zeros(count), np.zeros(count)
    starts, rows, values = [0], [0][:0], [0.0][:0]
    for j in range(count):
        for i in range(count):
            dx, dy = centres[i, 0] - centres[j, 0], centres[i, 1] - centres[j, 1]
            value = _blob((dx * dx + dy * dy + (centres[i, 2] - centres[j, 2]) ** 2) * sharpness[j])
            if value > 0:
                rows.append(i)
                values.append(value)
        starts.append(len(rows))
    last = False
    for sweep in range(_MAX_SWEEPS + 1):
        largest = 0.0
        for j in range(count):
            change = max((targets[j] - sums[j]) / (1 - _FLOOR), 0.0 if last else -weights[j])
            if change != 0:
                weights[j] += change
                largest = max(largest, abs(change))
                for k in range(starts[j], starts[j + 1]):
                    sums[rows[k]] += change * values[k]
        if last:
            break
        last = largest < 1e-13 or sweep == _MAX_SWEEPS - 1
    return weights


@compiled_fast
def _sum_blobs(
    start: int, stop: int, points: Floats, cells: Any, starts: Any, members: Any, blobs: Floats, out: Floats
) -> None:
    for n in range(start, stop):
        total, gx, gy, gz = _FLOOR, 0.0, 0.0, 0.0
        for k in members[starts[cells[n]] : starts[cells[n] + 1]]:
            dx, dy, dz = points[n, 0] - blobs[k, 0], points[n, 1] - blobs[k, 1], points[n, 2] - blobs[k, 2]
            value = _blob((dx * dx + dy * dy + dz * dz) * blobs[k, 3])
            if value > 0:
                total += blobs[k, 4] * value
                rate = -2 * _DECAY * blobs[k, 3] * blobs[k, 4] * (value + _FLOOR)
                gx, gy, gz = gx + rate * dx, gy + rate * dy, gz + rate * dz
        out[n, 0], out[n, 1], out[n, 2], out[n, 3] = total, gx, gy, gz
