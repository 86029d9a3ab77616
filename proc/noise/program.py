"""A formula with its settings, as a field that runs on all threads."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from proc import progress
from proc.checks import Floats
from proc.field import Field
from proc.jit import Kernel, in_parallel
from proc.noise.hashing import Table
from proc.noise.kernels import kernel_of
from proc.noise.lanes import Reals

_LEAST_WORK = 40_000  # points times rows of settings: less is not worth waking a thread for
_CHUNK = 1 << 15  # nodes whose positions are written out at a time, so that they stay in the cache
_STEP = 1 << 22  # nodes between reports of progress
_NO_GRADIENTS = np.empty((0, 0))


class Program(Field):
    """``formula(block, *constants, with_rates)``; proc/noise/kernels.py says what that is given."""

    def __init__(
        self,
        formula: Callable[..., Reals],
        constants: tuple[Any, ...],
        dim: int,
        settings: Floats,
        table: Table | None = None,
    ) -> None:
        self.dim, self._formula, self._given_table = dim, (formula, *constants), table
        self._settings = np.ascontiguousarray(settings, np.float64)
        self._least = max(_LEAST_WORK // max(len(settings), 1), 256)

    @cached_property
    def _table(self) -> Floats:
        """In float64, and placed so that no row straddles two lines of the cache."""
        given = np.empty((0, 4)) if self._given_table is None else self._given_table
        table = aligned(given.shape)
        table[:] = given
        return table

    def _values(self, positions: Floats) -> Floats:
        values = np.empty(len(positions))
        self._run(kernel_of(*self._formula, False), positions, values, _NO_GRADIENTS)
        return values

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        values, gradients = np.empty(len(positions)), np.empty((len(positions), self.dim))
        self._run(kernel_of(*self._formula, True), positions, values, gradients)
        return values, gradients

    def _run(self, kernel: Kernel, positions: Floats, *results: Floats) -> None:
        points = np.ascontiguousarray(positions, np.float64)
        in_parallel(kernel, len(points), points, self._settings, self._table, *results, least=self._least)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        columns, *others = axes
        if not others or len(columns) > _CHUNK:
            return super()._grid(axes)
        kernel, table = kernel_of(*self._formula, False), self._table
        counts = [len(axis) for axis in reversed(others)]
        result = np.empty((math.prod(counts), len(columns)))

        def fill(start: int, stop: int, skipped: int) -> None:
            nodes = np.empty((min(_CHUNK // len(columns), stop - start), len(columns), self.dim))
            nodes[..., 0] = columns
            for first in range(skipped + start, skipped + stop, len(nodes)):
                rows = np.arange(first, min(first + len(nodes), skipped + stop))
                for k, index in enumerate(reversed(np.unravel_index(rows, counts)), 1):
                    nodes[: len(rows), :, k] = axes[k][index, None]
                values, points = result[first : first + len(rows)].ravel(), nodes.reshape(-1, self.dim)
                kernel(0, len(values), points, self._settings, table, values, _NO_GRADIENTS)

        step = _STEP // len(columns)
        with progress.task("Gridding", len(result)) as advance:
            for skipped in range(0, len(result), step):
                count = min(step, len(result) - skipped)
                in_parallel(fill, count, skipped, least=self._least // len(columns) + 1)
                advance(count)
        return result.reshape(*counts, len(columns))


def aligned(shape: tuple[int, ...]) -> Floats:
    """Return an empty array that starts on a line of the cache."""
    room = np.empty(math.prod(shape) + 8)
    return room[-room.ctypes.data % 64 // 8 :][: math.prod(shape)].reshape(shape)
