"""Octaves of 3D Perlin noise on a grid, where many nodes share each corner of the lattice.

Within a brick of nodes, the plane of a corner is a linear function of (column, row, level, 1). Its four
coefficients are found once. A node then blends eight such vectors, one instruction for each step, and
needs neither a hash nor, until all octaves are summed, a dot product.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from proc import progress
from proc.checks import Floats
from proc.jit import compiled, in_parallel
from proc.noise.brick_steps import CORNER, blend_level, fill_row
from proc.noise.hashing import SPREAD
from proc.noise.octaves import Octave, OctaveSum
from proc.noise.program import aligned

_SIDE, _FLAT_SIDE = 16, 32  # of a brick, in nodes; the second if the grid has only a few levels
_CORNERS_PER_NODE = 1.2  # with more, hashing at each node is faster
_LEAST_NODES = 1 << 15  # fewer do not repay a second kernel
_FURTHEST = 2.0**50  # cells: float64 holds no fraction beyond
_STEP = 1024  # bricks between reports of progress
_SLACK = 1e-9  # cells: more than rounding can move a node within its brick


class Bricks(OctaveSum):
    def __init__(self, octaves: Sequence[Octave]) -> None:
        super().__init__(octaves, None)
        self._octaves = list(octaves)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        counts = np.array([len(axis) for axis in axes])
        if counts.prod() < _LEAST_NODES:
            return super()._grid(axes)
        bricks = -(-counts // (_SIDE if counts[2] >= _SIDE else np.array([_FLAT_SIDE, _FLAT_SIDE, _SIDE])))
        sides = -(-counts // bricks)
        first, last = (np.array([axis[end] for axis in axes]) for end in (0, -1))
        steps = (last - first) / np.maximum(counts - 1, 1)

        # A frame takes (column, row, level, 1) into an octave's lattice.
        frames = np.array(
            [np.column_stack([o.matrix * steps, o.matrix @ first + o.shift]) for o in self._octaves]
        )
        near = (np.abs(frames) @ [*counts, 1]).max(axis=1) < _FURTHEST
        spans = np.minimum(np.abs(frames[..., :3]) @ (sides - 1), _FURTHEST)
        shared = near & ((spans + 2).prod(axis=1) <= _CORNERS_PER_NODE * sides.prod())
        if not shared.any():
            return super()._grid(axes)
        coarse = [octave for octave, chosen in zip(self._octaves, shared, strict=True) if chosen]
        fine = [octave for octave, chosen in zip(self._octaves, shared, strict=True) if not chosen]
        result = OctaveSum(fine, None)._grid(axes) if fine else np.empty(counts[::-1])

        layer = _Layer(coarse, frames[shared], sides, self._table)
        with progress.task("Gridding", int(bricks.prod())) as advance:
            for skipped in range(0, bricks.prod(), _STEP):
                numbers = np.arange(skipped, min(skipped + _STEP, bricks.prod()))
                starts = np.column_stack(np.unravel_index(numbers, bricks, order="F")) * sides
                in_parallel(layer.fill, len(starts), starts, result, bool(fine), least=4)
                advance(len(starts))
        return result


class _Layer:
    """Lays out, for each octave, a window of corners that can hold any brick."""

    def __init__(self, octaves: list[Octave], frames: Floats, sides: Any, slopes: Floats) -> None:
        self._frames, self._sides, self._slopes = frames, sides, slopes
        reaches = frames[..., :3] * (sides - 1)
        self._below, self._above = (
            reaches.clip(max=0).sum(axis=2) - _SLACK,
            reaches.clip(0).sum(axis=2) + _SLACK,
        )
        widths = np.floor(self._above - self._below + _SLACK).astype(np.int64) + 3
        strides = CORNER * widths.cumprod(axis=1)
        ends = CORNER + strides[:, 2].cumsum()
        self._layouts = np.column_stack([ends - strides[:, 2], strides[:, :2]])
        self._room, self._widest = int(ends[-1]), int(widths.max())
        self._lattices = np.array([[*o.noise._periods, o.noise._key] for o in octaves], np.int64)
        self._last_rows = np.column_stack(
            [[o.weight * 2 / math.sqrt(3) for o in octaves], np.full(len(octaves), CORNER), strides[:, :2]]
        )
        count = sides[0] * sides[1]
        self._nodes = np.zeros((2, count + -count % 4 + 8))
        self._nodes[::-1, 4 : 4 + count] = np.divmod(np.arange(count), sides[0])

    def fill(self, start: int, stop: int, starts: Any, result: Floats, adding: bool) -> None:
        """Fill or add to the bricks whose first nodes are rows `start` to `stop` of `starts`."""
        starts = starts[start:stop]
        firsts = np.einsum("oak,bk->boa", self._frames[..., :3], starts) + self._frames[..., 3]
        cells = np.floor(firsts)
        fractions = firsts - cells
        lowest = np.floor(fractions + self._below)
        windows = np.stack([cells + lowest, np.floor(fractions + self._above) + 2 - lowest], axis=2)
        frames = np.concatenate([self._frames, self._last_rows[:, None]], axis=1)
        planes = aligned((self._room,))
        planes[:] = 0
        work = (
            *(planes, np.empty((3, self._widest), np.int64)),
            *(np.zeros((len(frames), 16)), np.empty(self._nodes.shape[1] - 4)),
        )
        octaves = (frames, self._layouts, self._lattices, self._slopes)
        bricks = (starts, windows.astype(np.int64), fractions - lowest)
        _fill_bricks(bricks, octaves, self._sides, self._nodes, work, result, adding)


@compiled
def _fill_bricks(
    bricks: Any, octaves: Any, sides: Any, nodes: Floats, work: Any, result: Floats, adding: bool
) -> None:
    starts, windows, firsts = bricks
    frames, layouts, lattices, slopes = octaves
    planes, words, ahead, values = work
    for b in range(len(starts)):
        for o in range(len(frames)):
            for axis in range(3):
                frames[o, axis, 3], period = firsts[b, o, axis], lattices[o, axis]
                for step in range(windows[b, o, 1, axis]):
                    cell = windows[b, o, 0, axis] + step
                    words[axis, step] = (cell % period if period else cell) * SPREAD[axis]
            for z in range(windows[b, o, 1, 2]):
                for y in range(windows[b, o, 1, 1]):
                    at, word = (
                        layouts[o, 0] + y * layouts[o, 1] + z * layouts[o, 2],
                        words[1, y] + words[2, z],
                    )
                    fill_row(
                        planes,
                        slopes,
                        words,
                        frames[o],
                        (at, windows[b, o, 1, 0], y, z, word + lattices[o, 3]),
                    )

        i0, j0, k0 = starts[b, 0], starts[b, 1], starts[b, 2]
        for k in range(min(sides[2], result.shape[0] - k0)):
            for o in range(len(frames)):
                for axis in range(3):
                    frames[o, axis, 3] = firsts[b, o, axis] + k * frames[o, axis, 2]
            blend_level(values, nodes, planes, frames, layouts, ahead, k)
            for j in range(min(sides[1], result.shape[1] - j0)):
                for i in range(min(sides[0], result.shape[2] - i0)):
                    column, value = np.uint64(i0 + i), values[np.uint64(4 + j * sides[0] + i)]
                    result[k0 + k, j0 + j, column] = (
                        value + result[k0 + k, j0 + j, column] if adding else value
                    )
