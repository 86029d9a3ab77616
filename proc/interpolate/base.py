"""What every fitted field has in common."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from proc.errors import InputError
from proc.field import Field
from proc.interpolate import options as described
from proc.interpolate.samples import Samples


@dataclass(frozen=True)
class Residual:
    """How far a fit is from its own data, in the values' unit."""

    rms: float
    max: float

    def __str__(self) -> str:
        return f"rms {self.rms:.3g}, max {self.max:.3g}"


class Fit(Field):
    """A field fitted to points, as `proc.fit` returns it."""

    Options: ClassVar[type[described.Options]] = described.Options
    dims: ClassVar[tuple[int, ...]] = (2, 3)
    takes_vectors: ClassVar[bool] = False

    #: The method's name. After ``method="auto"`` it is the one that was chosen.
    method: str = ""
    #: Why ``method="auto"`` chose as it did; empty for any other method.
    reason: str = ""
    #: Whether the fit is meant to pass through its data.
    exact: bool = False
    bounds: tuple[float, ...]

    def __init__(self, data: Samples, options: described.Options) -> None:
        self._data, self._options = data, options
        self.dim, self.bounds = data.dim, (*data.low.tolist(), *data.high.tolist())

    @property
    def options(self) -> dict[str, Any]:
        """The method's options, with those chosen from the data filled in, as `proc.fit` takes them."""
        return self._options.plain()

    @cached_property
    def residual(self) -> Residual:
        """The misfit at the data, after repeated positions were merged."""
        misses = np.abs(self._values(self._data.positions) - self._data.values)
        return Residual(float(np.sqrt(np.mean(misses**2))), float(misses.max()))

    @property
    def variance(self) -> Field:
        """The variance of the error at each position. Only Kriging has one."""
        raise InputError(f'The method "{self.method}" gives no variance; use the method "kriging".')

    def simulate(self, seed: int = 0) -> Field:
        """Return one of the equally likely fields that honour the data. Only Kriging has them.

        Over many seeds their mean is the fit, and their variance is `variance`.
        """
        raise InputError(f'The method "{self.method}" cannot simulate; use the method "kriging".')

    @property
    def summary(self) -> str:
        """One line: the method, its options, the number of points and the residual."""
        return f"{self._title()}; residual {self.residual}"

    def __repr__(self) -> str:
        return f"<Fit: {self._title()}>"

    def _title(self) -> str:
        settings, count = self._settings(), len(self._data)
        name = f"{self.method} ({settings})" if settings else self.method
        return f"{name} on {count:,} point{'s' * (count != 1)}"

    def _settings(self) -> str:
        """The options in a few words: those that are not at their defaults."""
        fields = type(self._options).model_fields
        return ", ".join(
            f"{name}={_brief(value)}"
            for name, value in self.options.items()
            if isinstance(value, np.ndarray) or value != fields[name].default
        )


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return "per point"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}={_brief(part)}" for name, part in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_brief, value)) + "]"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
