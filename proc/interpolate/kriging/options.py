"""The options of `kriging`."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from proc.checks import Floats, finite_array
from proc.interpolate.kriging.curves import UNBOUNDED, Model
from proc.interpolate.options import Limits, NonNegative, Options, PerPoint, Positive, Table
from proc.interpolate.samples import Repeats, Samples

Matrix = list[list[float]]  # for co-Kriging: a row and a column for each variable


class Structure(Table):
    """One term of a variogram. What is None is fitted."""

    model: Model = "matern"
    sill: Positive | Matrix | None = None  # not counting the nugget
    range: Positive | None = None
    smoothness: Annotated[float, Limits(ge=0.05, le=20)] | None = None
    exponent: Annotated[float, Limits(gt=0, lt=2)] | None = None
    azimuth: float | None = None  # of the axis that `range` is along, degrees clockwise from north
    ratio: Positive | None = None  # the range across that axis over the range along it
    vertical_ratio: Positive | None = None
    dip: float = 0.0  # of the axis, degrees below the horizontal
    roll: float = 0.0  # about the axis, degrees

    @field_validator("sill", "nugget", mode="before", check_fields=False)
    @classmethod
    def _as_lists(cls, given: Any) -> Any:
        return given.tolist() if isinstance(given, np.ndarray) else given

    @model_validator(mode="after")
    def _shape_suits_model(self) -> Self:
        for name, model in (("smoothness", "matern"), ("exponent", "power")):
            if getattr(self, name) is not None and self.model != model:
                raise ValueError(f'{name} belongs to the model "{model}", not "{self.model}".')
        return self


class Secondary(Table):
    """Another variable that is correlated with the first, at positions of its own."""

    positions: np.ndarray
    values: np.ndarray

    @model_validator(mode="before")
    @classmethod
    def _arrays(cls, given: Any) -> dict[str, Floats]:
        if hasattr(given, "positions"):  # as `read_points` returns
            given = {"positions": given.positions, "values": given.values}
        if not isinstance(given, Mapping) or set(given) != {"positions", "values"}:
            raise ValueError("give a table of positions and values, or what read_points returns.")
        data = Samples.checked(given["positions"], given["values"])
        if data.values.ndim > 1:
            raise ValueError("give one value at each position; list further variables separately.")
        if repeats := Repeats.among(data.positions):
            data = Samples(data.positions[repeats.kept], repeats.mean(data.values))
        return {"positions": data.positions, "values": data.values}


class KrigingOptions(Structure, Options):
    structures: Annotated[list[Structure], Limits(min_length=1, max_length=8)] | None = None
    nugget: NonNegative | Matrix | None = None
    exact: bool = True
    error: PerPoint = None
    mean: float | None = None
    drift: Literal["constant", "linear", "quadratic"] = "constant"
    external: list[Callable[[Floats], Any]] | None = None
    secondary: Annotated[list[Secondary], Limits(max_length=4)] | None = None
    neighbours: Annotated[int, Limits(ge=32, le=4000)] | Literal["all"] | None = None

    @field_validator("external", "secondary", mode="before")
    @classmethod
    def _as_list(cls, given: Any) -> Any:
        return given if given is None or isinstance(given, list | tuple) else [given]

    @field_validator("error")
    @classmethod
    def _deviations(cls, error: Floats | None) -> Floats | None:
        if error is not None and (error.ndim > 1 or (error < 0).any()):
            raise ValueError(
                "give a standard deviation of zero or more: one for all points, or one for each."
            )
        return error

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.structures and (both := self.model_fields_set & set(Structure.model_fields)):
            for name in sorted(both):
                if getattr(self, name) != Structure.model_fields[name].default:
                    raise ValueError(f'with structures, "{name}" goes inside each of them.')
        if self.mean is not None and (self.drift != "constant" or self.external):
            raise ValueError(
                "a known mean (simple Kriging) leaves no drift to estimate; give one or the other."
            )
        if self.mean is not None and any(part.model in UNBOUNDED for part in self.parts):
            raise ValueError("a known mean (simple Kriging) needs a model with a sill, not linear or power.")
        count = 1 + len(self.secondary or ())
        for name, given in [("nugget", self.nugget), *(("sill", part.sill) for part in self.parts)]:
            if given is not None and given != 0:
                _check_matrix(name, given, count)
        return self

    @property
    def parts(self) -> list[Structure]:
        """The variogram's structures, whether they were listed or given as plain options."""
        own = {name: getattr(self, name) for name in Structure.model_fields}
        return self.structures or [Structure.model_construct(**own)]

    def with_variogram(self, parts: list[Structure], nugget: float | Matrix) -> Self:
        return self.resolved(nugget=nugget, **({"structures": parts} if self.structures else dict(parts[0])))

    def merged(self, repeats: Repeats, values: Floats) -> tuple[Self, Floats]:
        if self.error is None or not self.error.any():
            return super().merged(repeats, values)
        # Repeated measurements combine by their precision; one without error outweighs all others.
        squares = np.broadcast_to((self.error / self.error.max()) ** 2, len(values))
        precision = 1 / np.maximum(squares, 1e-100)
        error = self.error.max() / np.sqrt(repeats.sum(precision)) * (repeats.sum(1.0 * (squares == 0)) == 0)
        return self.resolved(error=error), repeats.mean(values, precision)


def _check_matrix(name: str, given: float | Matrix, count: int) -> None:
    matrix = np.atleast_2d(finite_array(name, given))
    if matrix.shape != (count, count):
        wanted = f"a {count} x {count} matrix, with a row for each variable" if count > 1 else "one number"
        raise ValueError(f"{name} must be {wanted}.")
    sizes = np.sqrt(np.abs(np.diag(matrix)))
    scaled = matrix / np.outer(*[np.where(sizes > 0, sizes, 1.0)] * 2)
    if not np.allclose(scaled, scaled.T) or np.linalg.eigvalsh(scaled)[0] < -1e-12:
        raise ValueError(f"{name} must be symmetric and positive semi-definite, as a covariance is.")
