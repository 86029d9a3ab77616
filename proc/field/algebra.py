"""Fields made from other fields. Gradients follow the chain rule, here and in the shaders."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from proc.checks import Floats, finite_array
from proc.errors import InputError
from proc.field.base import Field
from proc.field.twin import Place, Term, TwinBuilder, padded

MAX_KNOTS = 4096  # a shader scans them, and llvmpipe ends loops after 65,535 turns in all

_PIECE = 4096  # rows
_WIDE = "field/algebra_4d.glsl"  # overloads each function of the others


def _position(glsl: TwinBuilder, at: Place, shader: str, function: str, *arguments: str) -> str:
    shader = _WIDE if len(at.origin) == 4 else shader
    return glsl.call(shader, function, at.name, *arguments, returns=at.position_type)


def _result(glsl: TwinBuilder, at: Place, shader: str, function: str, *arguments: str) -> str:
    return glsl.call(_WIDE if len(at.origin) == 4 else shader, function, *arguments, returns=at.result_type)


class Constant(Field):
    def __init__(self, value: float, dim: int) -> None:
        self.value, self.dim = value, dim

    def _values(self, positions: Floats) -> Floats:
        return np.full(len(positions), self.value)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        return self._values(positions), np.zeros_like(positions)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        return np.full([len(axis) for axis in reversed(axes)], self.value)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return Term("Result4(0.0, vec4(0.0))" if self.dim == 4 else "vec4(0.0)", self.value)


class _Pair(Field):
    """Two fields joined value by value. A scalar one applies to each part of a vector one."""

    _join: np.ufunc

    def __init__(self, left: Field, right: Field) -> None:
        self.left, self.right = left, right
        self.dim, self.bounds = left.dim, left.bounds or right.bounds

    def _values(self, positions: Floats) -> Floats:
        a, b = self._both(lambda part: part._values(positions))
        return self._join(a.T, b.T).T

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        a, b = self._both(lambda part: part._grid(axes))
        return self._join(a.T, b.T).T

    def _both(self, evaluate: Callable[[Field], Any]) -> tuple[Any, Any]:
        left = evaluate(self.left)
        return left, left if self.right is self.left else evaluate(self.right)


class Sum(_Pair):
    _join = np.add

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        (a, da), (b, db) = self._both(lambda part: part._slopes(positions))
        return a + b, da + db

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        a, b = glsl.term(self.left, at), glsl.term(self.right, at)
        return Term(_result(glsl, at, "field/sum.glsl", "field_sum", a.name, b.name), a.level + b.level)


class Product(_Pair):
    _join = np.multiply

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        (a, da), (b, db) = self._both(lambda part: part._slopes(positions))
        return a * b, da * b[:, None] + db * a[:, None]

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        a, b = glsl.term(self.left, at), glsl.term(self.right, at)
        levels = glsl.floats(a.level, b.level)
        name = _result(glsl, at, "field/product.glsl", "field_product", a.name, b.name, levels)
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
        return self.inner._values(_times(positions, self.matrix.T) + self.offset)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        values, gradients = self.inner._slopes(_times(positions, self.matrix.T) + self.offset)
        return values, _times(gradients, self.matrix)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        scales = np.diag(self.matrix)
        if (scales <= 0).any() or (self.matrix != np.diag(scales)).any():
            return super()._grid(axes)
        return self.inner._grid([axis * a + b for axis, a, b in zip(axes, scales, self.offset, strict=True)])

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        matrix = np.zeros((len(at.origin),) * 2)
        matrix[: self.dim, : self.dim] = self.matrix
        if self.dim == 4:
            rows = [*(glsl.floats(*row) for row in matrix), glsl.floats(self._stretch)]
        else:
            rows = [glsl.floats(*row, self._stretch) for row in matrix]
        moved = _position(glsl, at, "field/affine.glsl", "affine_position", *rows)
        origin = matrix @ at.origin + padded(self.offset)
        inner = glsl.term(self.inner, Place(moved, origin, at.stretch * self._stretch))
        return Term(_result(glsl, at, "field/affine.glsl", "affine_result", inner.name, *rows), inner.level)


def _times(rows: Floats, matrix: Floats) -> Floats:
    """Multiply in pieces too small for BLAS to wake its threads, which would then spin against ours."""
    product = np.empty(rows.shape)
    for start in range(0, len(rows), _PIECE):
        np.matmul(rows[start : start + _PIECE], matrix, out=product[start : start + _PIECE])
    return product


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
        moved = _position(glsl, at, "field/warp.glsl", "warp_position", *names)
        origin = at.origin + padded([move.level for move in moves])
        inner = glsl.term(self.inner, Place(moved, origin, at.stretch))
        return Term(_result(glsl, at, "field/warp.glsl", "warp_result", inner.name, *names), inner.level)


class Slice(Field):
    """`inner` with its last axis held at `coordinate`."""

    def __init__(self, inner: Field, coordinate: float) -> None:
        self.inner, self.coordinate, self.dim = inner, coordinate, inner.dim - 1
        if inner.bounds is not None:
            self.bounds = (*inner.bounds[: self.dim], *inner.bounds[inner.dim : -1])

    def _lifted(self, positions: Floats) -> Floats:
        return np.column_stack([positions, np.full(len(positions), self.coordinate)])

    def _values(self, positions: Floats) -> Floats:
        return self.inner._values(self._lifted(positions))

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        values, gradients = self.inner._slopes(self._lifted(positions))
        return values, gradients[:, :-1].copy()

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        return self.inner._grid([*axes, np.array([self.coordinate])])[0]

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        # The coordinate is all in the origin, so a late time loses no precision and compiles nothing.
        origin = padded([*at.origin[: self.dim], self.coordinate])
        if self.dim == 3:
            inner = glsl.term(self.inner, Place(glsl.widened(at), origin, at.stretch))
            return Term(glsl.fitted(at, inner.name), inner.level)
        moved = glsl.call("field/slice.glsl", "slice_position", at.name, str(self.dim))
        inner = glsl.term(self.inner, Place(moved, origin, at.stretch))
        return Term(glsl.call("field/slice.glsl", "slice_result", inner.name, str(self.dim)), inner.level)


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
        name = _result(glsl, at, "field/remap.glsl", "field_remap", inner.name, lift, curve)
        return Term(name, float(self.outputs[0]))
