"""What all noises have in common."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from proc.checks import Floats, finite_number, seed_number, whole_number
from proc.errors import InputError
from proc.field import Field

MAX_PERIOD = 2**16

#: One length for all axes, or one for each, with None where the noise does not repeat.
Period = int | Sequence[int | None] | None


class Delegating(Field):
    """Takes its values on the CPU from another field."""

    _cpu: Field

    def _values(self, positions: Floats) -> Floats:
        return self._cpu._values(positions)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        return self._cpu._slopes(positions)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        return self._cpu._grid(axes)


class Noise(Delegating):
    """A random field with features about one unit wide."""

    _name: str  # in saved fits and on the command line
    _stream: int
    _dims = (1, 4)
    _options: tuple[str, ...] = ()  # its own keywords, each kept as an attribute
    _step = 1  # of which a period is a multiple
    _pitch = 1.0  # how fine its features are; a pixel of half the inverse hides them all
    _mean = 0.0
    _reach = 1.0  # from the mean to the furthest value, or three standard deviations if there is no limit

    def __init__(self, dim: int = 2, seed: int = 0, *, period: Period = None) -> None:
        self.dim = whole_number("dim", dim, *self._dims)
        self.seed = seed_number(seed)
        sides = [
            0 if side is None else whole_number("period", side, 1, MAX_PERIOD)
            for side in per_axis("period", period, self.dim)
        ]
        if any(side % self._step for side in sides):
            raise InputError(
                f"The period of {self._name} noise must be a multiple of {self._step}, not {period}."
            )
        self._periods = np.array(sides)  # with 0 for None
        self.period = sides[0] or None if len(set(sides)) == 1 else tuple(side or None for side in sides)

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, value in self._arguments().items())
        return f"{type(self).__name__}({given})"

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("dim", "seed", "period", *self._options)}

    def _with_period(self, period: Period) -> Self:
        arguments = self._arguments()
        arguments["period"] = period
        return type(self)(**arguments)

    @abstractmethod
    def _faded(self, footprint: float) -> Field:
        """Return on the CPU what the twin gives for a pixel of this width."""


def strength(footprint: Any) -> Any:
    """The share of a noise that a pixel of so many cells keeps. Twin: shaders/noise/fade.glsl."""
    return np.clip(2 - 4 * footprint, 0.0, 1.0)


def per_axis(name: str, given: Any, dim: int) -> list[Any]:
    """Return one item for each axis, given that or one for all."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if not isinstance(given, list | tuple):
        return [given] * dim
    if len(given) != dim:
        raise InputError(f"{name} must be one number or {dim}, one for each axis, not {len(given)}.")
    return list(given)


def hurst_exponent(given: object) -> float:
    hurst = finite_number("hurst", given)
    if not 0 < hurst <= 1:
        raise InputError(f"hurst must be above 0 (rough) and at most 1 (smooth), not {given!r}.")
    return hurst
