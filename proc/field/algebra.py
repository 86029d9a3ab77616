"""Fields made from other fields. Gradients follow the chain rule, here and in the shaders."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from proc.checks import Floats, finite_array
from proc.errors import InputError
from proc.field.base import Field
from proc.field.twin import Place, Term, TwinBuilder, padded

MAX_KNOTS = 4096  # a shader scans them, and llvmpipe ends loops after 65,535 turns in all


class Constant(Field):
    def __init__(self, value: float, dim: int) -> None:
        self.value, self.dim = value, dim

    def _values(self, positions: Floats) -> Floats:
        return np.full(len(positions), self.value)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        return self._values(positions), np.zeros_like(positions)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return Term("vec4(0.0)", self.value)


class _Pair(Field):
    """Two fields joined value by value. A scalar one applies to each part of a vector one."""

    _join: np.ufunc

    def __init__(self, left: Field, right: Field) -> None:
        self.left, self.right = left, right
        self.dim, self.bounds = left.dim, left.bounds or right.bounds

    def _values(self, positions: Floats) -> Floats:
        return self._join(self.left._values(positions).T, self.right._values(positions).T).T

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        return self._join(self.left._grid(axes).T, self.right._grid(axes).T).T


class Sum(_Pair):
    _join = np.add

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        (a, da), (b, db) = self.left._slopes(positions), self.right._slopes(positions)
        return a + b, da + db

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        a, b = glsl.term(self.left, at), glsl.term(self.right, at)
        return Term(glsl.call("field/sum.glsl", "field_sum", a.name, b.name), a.level + b.level)


class Product(_Pair):
    _join = np.multiply

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        (a, da), (b, db) = self.left._slopes(positions), self.right._slopes(positions)
        return a * b, da * b[:, None] + db * a[:, None]

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        a, b = glsl.term(self.left, at), glsl.term(self.right, at)
        name = glsl.call("field/product.glsl", "field_product", a.name, b.name, glsl.floats(a.level, b.level))
        return Term(name, a.level * b.level)


class Affine(Field):
    """``inner(matrix @ p + offset)``."""

    def __init__(self, inner: Field, matrix: Floats, offset: Floats) -> None:
        self.inner, self.matrix, self.offset, self.dim = inner, matrix, offset, inner.dim
        self._stretch = float(np.linalg.norm(matrix, 2))
        if inner.bounds is not None:
            sides = np.reshape(inner.bounds, (2, -1)).T
            corners = np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, self.dim)
            moved = np.linalg.solve(matrix, (corners - offset).T)
            self.bounds = (*moved.min(axis=1).tolist(), *moved.max(axis=1).tolist())

    def _values(self, positions: Floats) -> Floats:
        return self.inner._values(positions @ self.matrix.T + self.offset)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        values, gradients = self.inner._slopes(positions @ self.matrix.T + self.offset)
        return values, gradients @ self.matrix

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        matrix = np.zeros((3, 3))
        matrix[: self.dim, : self.dim] = self.matrix
        rows = [glsl.floats(*row, self._stretch) for row in matrix]
        moved = glsl.call("field/affine.glsl", "affine_position", at.name, *rows)
        origin = matrix @ at.origin + padded(self.offset)
        inner = glsl.term(self.inner, Place(moved, origin, at.stretch * self._stretch))
        return Term(glsl.call("field/affine.glsl", "affine_result", inner.name, *rows), inner.level)


class Warp(Field):
    """``inner(p + displacement(p))``."""

    def __init__(self, inner: Field, displacements: Sequence[Field]) -> None:
        self.inner, self.displacements = inner, tuple(displacements)
        self.dim, self.bounds = inner.dim, inner.bounds

    def _values(self, positions: Floats) -> Floats:
        moves = np.stack([part._values(positions) for part in self.displacements], axis=1)
        return self.inner._values(positions + moves)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        moves, jacobian = zip(*(part._slopes(positions) for part in self.displacements), strict=True)
        values, gradients = self.inner._slopes(positions + np.stack(moves, axis=1))
        return values, gradients + np.einsum("mk,kmd->md", gradients, np.stack(jacobian))

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        moves = [glsl.term(part, at) for part in self.displacements]
        names = [move.name for move in moves] + ["vec4(0.0)"] * (3 - self.dim)
        moved = glsl.call("field/warp.glsl", "warp_position", at.name, *names)
        origin = at.origin + padded([move.level for move in moves])
        inner = glsl.term(self.inner, Place(moved, origin, at.stretch))
        return Term(glsl.call("field/warp.glsl", "warp_result", inner.name, *names), inner.level)


class Remap(Field):
    """Another field's values through a piecewise linear curve."""

    def __init__(self, inner: Field, inputs: ArrayLike, outputs: ArrayLike) -> None:
        self.inner, self.dim, self.bounds = inner, inner.dim, inner.bounds
        self.inputs = finite_array("inputs", inputs).copy()
        self.outputs = finite_array("outputs", outputs).copy()
        shape = self.inputs.shape
        if len(shape) != 1 or shape != self.outputs.shape or not 2 <= shape[0] <= MAX_KNOTS:
            raise InputError(f"remap takes two lists of the same length, from 2 to {MAX_KNOTS:,} numbers.")
        if (np.diff(self.inputs) <= 0).any():
            raise InputError("remap's inputs must increase.")
        self._rates = np.diff(self.outputs) / np.diff(self.inputs)
        starts, ends = self.inputs[:-1] - self.inputs[0], self.inputs[1:] - self.inputs[0]
        segments = [starts, ends, self.outputs[:-1] - self.outputs[0], self._rates]
        self._segments = np.stack(segments, axis=1).astype(np.float32)

    def _values(self, positions: Floats) -> Floats:
        return np.interp(self.inner._values(positions), self.inputs, self.outputs)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        values, gradients = self.inner._slopes(positions)
        rates = np.pad(self._rates, 1)[np.searchsorted(self.inputs, values, side="right")]
        return np.interp(values, self.inputs, self.outputs), gradients * rates[:, None]

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        inner = glsl.term(self.inner, at)
        curve = glsl.ints(glsl.table(self._segments), len(self._segments))
        lift = glsl.floats(inner.level - self.inputs[0])
        name = glsl.call("field/remap.glsl", "field_remap", inner.name, lift, curve)
        return Term(name, float(self.outputs[0]))
