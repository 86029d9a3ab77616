"""Fits made from other fits: with detail added, cut to the hull, or one for each column of values."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from proc.checks import Floats, seed_number
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder
from proc.interpolate.base import Fit
from proc.interpolate.hull import Hull
from proc.interpolate.options import Options
from proc.interpolate.samples import Samples

# Of detail that is made from the data. "even" is the first rule for "auto", which saved fits may hold.
Kind = Literal["auto", "eroded", "even"]

_APART = 0x9E3779B1  # between the seeds of columns, which are simulated independently


class Wrapped(Fit):
    """Reports as the fit `inner` does, and takes its values from `field`."""

    def __init__(self, data: Samples, inner: Fit, field: Field) -> None:
        super().__init__(data, inner._options)
        self._inner, self._field = inner, field
        self.method, self.reason, self.exact = inner.method, inner.reason, inner.exact

    @property
    def variance(self) -> Field:
        return self._inner.variance

    def simulate(self, seed: int = 0) -> Field:
        return self._inner.simulate(seed)

    def _settings(self) -> str:
        return self._inner._settings()

    def _values(self, positions: Floats) -> Floats:
        return self._field._values(positions)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        if self._data.values.ndim > 1:
            return super()._slopes(positions)  # which refuses
        return self._field._slopes(positions)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        return self._field._grid(axes)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return glsl.term(self._field, at)


class Detailed(Wrapped):
    """Stochastic Kriging's sum: `inner` was fitted to the values less the detail."""

    def __init__(self, data: Samples, inner: Fit, detail: Field, made: tuple[Kind, int] | None) -> None:
        super().__init__(data, inner, inner + detail)
        self._detail, self._made = detail, made  # the kind and seed of a detail that was made from the data

    def simulate(self, seed: int = 0) -> Field:
        return self._inner.simulate(seed) + self._detail

    def _title(self) -> str:
        return f"{self._inner._title()}, with detail"


class Clipped(Wrapped):
    """NaN outside the convex hull of the data."""

    def __init__(self, inner: Fit) -> None:
        self._hull = Hull(inner._data)
        super().__init__(inner._data, inner, _Inside(inner, self._hull))

    @property
    def variance(self) -> Field:
        return _Inside(self._inner.variance, self._hull)

    def simulate(self, seed: int = 0) -> Field:
        return _Inside(self._inner.simulate(seed), self._hull)

    def _title(self) -> str:
        return self._inner._title()


class Columns(Fit):
    """Vector values from a method that fits one column at a time."""

    def __init__(self, data: Samples, options: Options, parts: Sequence[Fit]) -> None:
        super().__init__(data, options)
        self._parts, self._field = tuple(parts), _Stack(parts)
        self.method = parts[0].method if len({part.method for part in parts}) == 1 else "auto"
        self.exact = all(part.exact for part in parts)
        reasons = [f"Column {number}: {part.reason}" for number, part in enumerate(parts, 1) if part.reason]
        self.reason = "\n".join(reasons)

    @property
    def variance(self) -> Field:
        return _Stack([part.variance for part in self._parts])

    def simulate(self, seed: int = 0) -> Field:
        first = seed_number(seed)
        return _Stack([part.simulate((first + k * _APART) % 2**32) for k, part in enumerate(self._parts)])

    def _settings(self) -> str:
        return "; ".join(dict.fromkeys(part._settings() for part in self._parts))

    def _values(self, positions: Floats) -> Floats:
        return self._field._values(positions)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        return self._field._grid(axes)


class _Stack(Field):
    def __init__(self, parts: Sequence[Field]) -> None:
        self.parts, self.dim, self.bounds = tuple(parts), parts[0].dim, parts[0].bounds

    def _values(self, positions: Floats) -> Floats:
        return np.stack([part._values(positions) for part in self.parts], axis=-1)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        return np.stack([part._grid(axes) for part in self.parts], axis=-1)


class _Inside(Field):
    def __init__(self, inner: Field, hull: Hull) -> None:
        self.inner, self.hull, self.dim, self.bounds = inner, hull, inner.dim, inner.bounds

    def _values(self, positions: Floats) -> Floats:
        values = self.inner._values(positions)
        values[~self.hull.contains(positions)] = np.nan
        return values

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        values, gradients = self.inner._slopes(positions)
        outside = ~self.hull.contains(positions)
        values[outside] = gradients[outside] = np.nan
        return values, gradients

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        values = self.inner._grid(axes)
        values[~self.hull.contains_grid(axes)] = np.nan
        return values

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return glsl.term(self.inner, at)  # a shader has no way to say "no data", so it extrapolates
