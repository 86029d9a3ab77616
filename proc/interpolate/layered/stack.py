"""The sum of the layers, as a field (Thiesen's algorithms 1 and 3)."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from proc import progress
from proc.checks import Floats
from proc.field import Field, lattice
from proc.field.twin import Place, Term, TwinBuilder, padded
from proc.interpolate.layered import kernels
from proc.interpolate.layered.lattice import Frame, Layer
from proc.interpolate.layered.tree import Tree
from proc.jit import in_parallel

_BLOCK = 1 << 14  # grid nodes taken through all layers together, so that they stay in cache
_BAND = 1 << 22  # grid nodes between reports of progress
_SORT_FROM = 1 << 16  # from this many nodes and positions on, sorting costs less than the cache misses


class Stack(Field):
    """``level + spread * sum(layers)``."""

    def __init__(self, frame: Frame, layers: Sequence[Layer], level: float, spread: float) -> None:
        self.frame, self.layers, self.level, self.spread = frame, tuple(layers), level, spread
        self.dim = len(frame.centre)
        self._form = (0.0,) * layers[0].terms.shape[1]

    def _values(self, positions: Floats) -> Floats:
        return self.level + self.spread * self._sums(positions, 1)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        sums = self._sums(positions, 1 + self.dim)
        return self.level + self.spread * sums[0], np.ascontiguousarray(sums[1:].T) * (
            self.spread / self.frame.spacing
        )

    def each_layer(self, positions: Floats) -> Floats:
        """Return (layers, m) values, before the level and spread."""
        points, values = self.frame.coordinates(positions), np.zeros((len(self.layers), 1, len(positions)))
        for layer, totals in zip(self.layers, values, strict=True):
            kernels.add_at_points(0, len(positions), points, totals, self._form, self.frame.skew, *layer)
        return values[:, 0]

    def _sums(self, positions: Floats, parts: int) -> Floats:
        points, totals = self.frame.coordinates(positions), np.zeros((parts, len(positions)))
        if min(len(positions), max(len(layer.columns) for layer in self.layers)) < _SORT_FROM:
            in_parallel(self._add_at, len(positions), points, totals)
            return totals
        tiles = (np.clip(points[:2], 0, 1) * [[15], [4095]]).astype(np.uint16)  # long in x, as rows are
        order = np.argsort(tiles[1] << 4 | tiles[0], kind="stable")
        in_parallel(self._add_at, len(positions), points.take(order, axis=1), totals)
        result = np.empty_like(totals)
        result[:, order] = totals
        return result

    def _add_at(self, start: int, stop: int, points: Floats, totals: Floats) -> None:
        for layer in self.layers:
            kernels.add_at_points(start, stop, points, totals, self._form, self.frame.skew, *layer)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        x, *others = axes
        starts = lattice.nodes([self.frame.centre[:1], *others], 0, math.prod(map(len, others)))
        rows = np.stack([self.frame.along(axis, starts) for axis in range(self.dim)])
        along = (x - self.frame.centre[0]) * self.frame.matrix[0, 0]
        result = np.empty((len(starts), len(x)))
        band = max(1, _BAND // len(x))
        with progress.task("Gridding", len(result)) as advance:
            for first in range(0, len(result), band):
                part = result[first : first + band]
                arguments = (along, rows[:, first : first + band], part)
                in_parallel(self._fill_rows, len(part), *arguments, least=max(1, _BLOCK // len(x)))
                advance(len(part))
        return result.reshape([len(axis) for axis in reversed(axes)])

    def _fill_rows(self, start: int, stop: int, along: Floats, rows: Floats, result: Floats) -> None:
        width = len(along)
        step = max(1, _BLOCK // width)
        for first in range(start, stop, step):
            block = rows[:, first : min(first + step, stop)]
            points = np.repeat(block, width, axis=1)
            points[0].reshape(-1, width)[:] += along
            self.frame.draw_in(points)
            totals = result[first : first + block.shape[1]].reshape(-1)
            totals[:] = self.level
            table = np.zeros((block.shape[1], 4), np.int64)
            table[:, 2] = width * np.arange(len(table))
            table[:, 3] = table[:, 2] + width
            across = points[1:, ::width].T
            for layer in self.layers:
                table[:, : self.dim - 1] = np.floor(across * layer.cells)
                arguments = (table, points, totals, self.spread, True, self._form, self.frame.skew)
                kernels.add_along_rows(0, len(table), *arguments, *layer)

    @cached_property
    def _tree(self) -> Tree:
        return Tree.of(self.layers, self.dim, self.spread)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        tree, frame = self._tree, self.frame
        glsl.grain(at, frame.spacing * tree.grain)
        finest = 1 << (tree.depth - 1)
        origin = at.origin[None, : self.dim]
        within = np.array([frame.along(axis, origin)[0] + 1 for axis in range(self.dim)]) * finest
        cell = np.clip(np.floor(within), 0, 3 * finest - 1)
        name = glsl.call(
            f"interpolate/layered_{self.dim}d.glsl",
            f"layered_{self.dim}d",
            at.name,
            glsl.floats(*padded(within - cell), finest / frame.spacing),
            glsl.ints(*padded(cell), tree.depth),
            glsl.ints(glsl.table(tree.cells), glsl.table(tree.nodes), tree.texels_per_node),
            str(bool(frame.skew)).lower(),  # literals, so that the compiler drops the other variants
            str(len(self._form) > 1 + self.dim).lower(),
        )
        return Term(name, self.level)
