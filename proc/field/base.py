"""The Field: a function from positions to values."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from proc import progress
from proc.checks import Floats, finite_array, finite_number, position_array
from proc.errors import InputError
from proc.field import lattice
from proc.field.twin import Place, Term, TwinBuilder

_GRID_CHUNK = 1 << 18  # nodes evaluated at a time, which bounds the memory of their positions


class Field(ABC):
    """A function from positions of 1 to 4 axes to values, the same in NumPy and in GLSL.

    Fields combine with each other and with numbers through ``+``, ``-`` and ``*``.

    Inside the package, a subclass supplies `_values`. It may add `_slopes` (else gradients are
    central differences), `_grid` (a faster path) and `_twin` (else it reaches a shader as a raster
    over its bounds). A vector-valued field returns (m, k) and has no gradient or twin.
    """

    dim: int
    #: Where the field has data, as (west, south, east, north) or, in 3D, (west, south, bottom,
    #: east, north, top). None for a field without limits, such as noise.
    bounds: tuple[float, ...] | None = None

    __array_ufunc__ = None  # makes ``numpy_scalar * field`` call our operator

    def __call__(self, positions: ArrayLike) -> Floats:
        """Return the values at positions of shape (..., dim), as an array of shape (...).

        In 1D the last axis may be left off.
        """
        array = self._position_array(positions)
        values = self._values(np.ascontiguousarray(array.reshape(-1, self.dim)))
        return values.reshape(array.shape[:-1] + values.shape[1:])

    def gradient(self, positions: ArrayLike) -> Floats:
        """Return the gradients at positions of shape (..., dim), in the same shape."""
        flat = np.ascontiguousarray(self._position_array(positions).reshape(-1, self.dim))
        return self._slopes(flat)[1].reshape(np.shape(positions))

    def grid(self, shape: Sequence[int], bounds: Sequence[float] | None = None) -> Floats:
        """Return the values on a regular grid whose outer nodes lie on the bounds.

        In 2D `shape` is (rows, cols) and row 0 is north. In 3D it is (levels, rows, cols) and level
        0 is the bottom; in 4D times come before those. The bounds default to those of the field's data.
        """
        return self._grid(lattice.axes(self.dim, shape, self.bounds if bounds is None else bounds))

    @staticmethod
    def from_grid(values: ArrayLike, bounds: Sequence[float]) -> "Field":
        """Return a smooth field through a 2D or 3D array that is laid out as `grid` returns it."""
        from proc.field.raster import Raster  # late: it needs numba

        return Raster(values, bounds)

    def slice(self, coordinate: float) -> "Field":
        """Hold the last axis at `coordinate`: a 4D field at one time is 3D, and a 3D one 2D."""
        if self.dim == 1:
            raise InputError("A 1D field has no slices; call it to get a value.")
        return algebra.Slice(self, finite_number("A slice's coordinate", coordinate))

    def scale(self, factor: ArrayLike) -> "Field":
        """Make features `factor` times as wide: one number, or one for each axis."""
        factors = self._per_axis("factor", factor)
        if not factors.all():
            raise InputError("A scale factor cannot be zero.")
        return algebra.Affine(self, np.diag(1 / factors), np.zeros(self.dim))

    def shift(self, offset: ArrayLike) -> "Field":
        """Move features by `offset`."""
        return algebra.Affine(self, np.eye(self.dim), -self._per_axis("offset", offset))

    def warp(self, *displacements: "Field | float") -> "Field":
        """Return ``self(p + displacement(p))``, given one field or number for each axis."""
        if len(displacements) != self.dim:
            raise InputError(f"warp takes {self.dim} displacements, one an axis, not {len(displacements)}.")
        return algebra.Warp(self, [self._operand(part) for part in displacements])

    def remap(self, inputs: ArrayLike, outputs: ArrayLike) -> "Field":
        """Pass the values through a piecewise linear curve, which is level beyond its ends."""
        return algebra.Remap(self, inputs, outputs)

    def __add__(self, other: "Field | float") -> "Field":
        return algebra.Sum(self, self._operand(other)) if isinstance(other, Field | Real) else NotImplemented

    def __mul__(self, other: "Field | float") -> "Field":
        if not isinstance(other, Field | Real):
            return NotImplemented
        return algebra.Product(self, self._operand(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Field":
        return self * -1.0

    def __sub__(self, other: "Field | float") -> "Field":
        return self + -other

    def __rsub__(self, other: float) -> "Field":
        return -self + other

    def __truediv__(self, other: float) -> "Field":
        if finite_number("A field's divisor", other) == 0:
            raise InputError("A field cannot be divided by zero.")
        return self * (1 / other)

    def _repr_png_(self) -> bytes:
        """Draw the field, for Jupyter."""
        from proc.field.preview import preview  # late: it needs Pillow

        return preview(self)

    @abstractmethod
    def _values(self, positions: Floats) -> Floats:
        """Evaluate at finite, contiguous (m, dim) positions. The result is the caller's to change."""

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        """Return values (m,) and gradients (m, dim)."""
        values = self._values(positions)
        if values.ndim > 1:
            raise InputError("A field with several values at each position has no gradient.")
        span = lattice.longest_side(self.bounds) if self.bounds else 1.0
        step = 1e-6 * (span or 1.0)
        rises = [self._values(positions + h) - self._values(positions - h) for h in step * np.eye(self.dim)]
        return values, np.stack(rises, axis=1) / (2 * step)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        """Evaluate at the nodes of evenly spaced axes (x, y[, z]); the result is indexed ([z,] y, x)."""
        shape = tuple(len(axis) for axis in reversed(axes))
        count = int(np.prod(shape))
        result = np.empty(0)
        with progress.task("Gridding", count) as advance:
            for start in range(0, count, _GRID_CHUNK):
                values = self._values(lattice.nodes(axes, start, min(start + _GRID_CHUNK, count)))
                if start == 0:
                    result = np.empty((count, *values.shape[1:]))
                result[start : start + len(values)] = values
                advance(len(values))
        return result.reshape(shape + result.shape[1:])

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        """Add the calls that evaluate this field at `at`; see `proc.field.twin`."""
        glsl.exact = False
        return glsl.term(self._as_raster, at)

    @cached_property
    def _as_raster(self) -> "Field":
        from proc.field.raster import rasterised  # late: it needs numba

        return rasterised(self)

    def _position_array(self, given: ArrayLike) -> Floats:
        if self.dim > 1:
            return position_array(given, self.dim)
        array = finite_array("positions", given)
        return array if array.ndim > 1 and array.shape[-1] == 1 else array[..., None]

    def _operand(self, other: "Field | float") -> "Field":
        if not isinstance(other, Field):
            return algebra.Constant(finite_number("A number combined with a field", other), self.dim)
        if other.dim != self.dim:
            raise InputError(f"A {self.dim}D field cannot be combined with a {other.dim}D field.")
        return other

    def _per_axis(self, name: str, given: ArrayLike) -> Floats:
        array = finite_array(name, given)
        if array.shape not in ((), (self.dim,)):
            raise InputError(f"{name} must be one number or {self.dim}, not shape {array.shape}.")
        return np.broadcast_to(array, self.dim)


from proc.field import algebra  # noqa: E402  (its classes derive from Field)
