"""The unset parameters of a variogram as one vector, in which the likelihood is roughly round.

A sill and a range trade off almost exactly, so the vector holds the semivariance at the data's
spacing in place of the sill. Weak priors settle what the data leave open.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.interpolate.kriging.covariance import shape_of
from proc.interpolate.kriging.curves import UNBOUNDED, curve
from proc.interpolate.kriging.options import Matrix, Structure

_DIGITS = 3  # more would be noise, and would let a shift of the data change the result
_SMOOTHNESS = (0.2, 5.0)
_USUAL = 50.0  # spacings; a stray point far away lengthens the span, but not the likely range
_LONGEST = 30.0  # spans; a longer range changes nothing
# Standard deviations of the priors, on logarithms.
_RANGE_PRIOR, _SMOOTHNESS_PRIOR, _RATIO_PRIOR, _VERTICAL_PRIOR = 2.0, 1.0, 0.8, 2.0
# The scale of a Cauchy prior on anisotropy in an unknown direction. A few hundred points always
# show some by chance, which this shrinks; its tail leaves a strong one as it is.
_STRETCH_PRIOR = 0.25


@dataclass(frozen=True)
class Scales:
    dim: int
    span: float
    spacing: float
    variances: Floats  # of each variable
    informative: bool  # whether the values vary at all


@dataclass(frozen=True)
class _Slot:
    start: float
    low: float
    high: float
    prior: float = math.inf  # its standard deviation about the start
    is_size: bool = False


def is_complete(parts: list[Structure], nugget: float | Matrix | None, dim: int) -> bool:
    count = len(np.atleast_1d(parts[0].sill or 0))
    return nugget is not None and not len(
        Parameters(parts, nugget, Scales(dim, 1, 1, np.ones(count), True)).start
    )


class Parameters:
    def __init__(self, parts: list[Structure], nugget: float | Matrix | None, scales: Scales) -> None:
        self._parts, self._nugget, self._scales = parts, nugget, scales
        self._slots: list[_Slot] = []
        self._stretches: list[slice] = []  # the pairs of slots that give a ratio and an azimuth
        self._numbers: Iterator[float] | None = None
        self._read()  # a first reading lists the slots
        self.start = np.array([slot.start for slot in self._slots])
        self.low = np.array([slot.low for slot in self._slots])
        self.high = np.array([slot.high for slot in self._slots])
        self._precision = np.array([slot.prior**-2 for slot in self._slots])

    def variogram(self, vector: Floats) -> tuple[list[Structure], Any]:
        self._numbers = iter(vector.tolist())
        return self._read()

    def penalty(self, vector: Floats) -> float:
        """Return minus the log of the prior."""
        tails = sum(math.log1p(vector[pair] @ vector[pair] / _STRETCH_PRIOR**2) for pair in self._stretches)
        return 0.5 * float(self._precision @ (vector - self.start) ** 2) + 1.5 * tails

    def precision(self, vector: Floats) -> Floats:
        """Return the weights with which the penalty's gradient is ``precision * (vector - start)``."""
        precision = self._precision.copy()
        for pair in self._stretches:
            precision[pair] = 3 / (_STRETCH_PRIOR**2 + vector[pair] @ vector[pair])
        return precision

    def from_plain(self, vector: Floats) -> Floats:
        """Extend the vector of the same structures without a nugget by a nugget in proportion."""
        sizes = vector[[slot.is_size for slot in self._slots[: len(vector)]]]
        extended = np.append(vector, self.start[len(vector) :])
        if len(sizes):
            extended[len(vector) :][: len(self._scales.variances)] += sizes.max()
        return np.clip(extended, self.low, self.high)

    def scaled(self, vector: Floats, factor: float) -> Floats:
        """Multiply the free sills and nugget by `factor`."""
        moved = vector + math.log(factor) * np.array([slot.is_size for slot in self._slots])
        return np.clip(moved, self.low, self.high)

    def rounded(self, vector: Floats) -> tuple[list[Structure], float | Matrix]:
        parts, nugget = self.variogram(vector)
        for number, (part, given) in enumerate(zip(parts, self._parts, strict=True)):
            fitted = [name for name, value in part if value is not None and getattr(given, name) is None]
            parts[number] = part.resolved(**{name: _rounded(getattr(part, name)) for name in fitted})
        return parts, _rounded(nugget) if self._nugget is None else nugget

    def _take(
        self, start: float, low: float, high: float, prior: float = math.inf, is_size: bool = False
    ) -> float:
        if self._numbers is not None:
            return next(self._numbers)
        self._slots.append(_Slot(start, low, high, prior, is_size))
        return start

    def _read(self) -> tuple[list[Structure], Any]:
        parts = [self._structure(part, number) for number, part in enumerate(self._parts)]
        return parts, self._sizes(0.2, 1.0) if self._nugget is None else self._nugget

    def _structure(self, part: Structure, number: int) -> Structure:
        scales, found = self._scales, {}
        if part.model == "matern" and part.smoothness is None:
            low, high = map(math.log, _SMOOTHNESS)
            found["smoothness"] = math.exp(self._take(0.0, low, high, _SMOOTHNESS_PRIOR))
        if part.model == "power" and part.exponent is None:
            found["exponent"] = self._take(1.2, 0.1, 1.95)

        # Who gives the scale of a structure, and no more, means it to be the same in all directions.
        open_scale = part.sill is None if part.model in UNBOUNDED else part.range is None
        stretch = 0.0
        if part.ratio is None and part.azimuth is None and open_scale:
            if self._numbers is None:
                self._stretches.append(slice(len(self._slots), len(self._slots) + 2))
            east, north = (self._take(0.0, -3, 3) for _ in range(2))
            stretch = math.hypot(east, north)
            found |= {"ratio": math.exp(-stretch), "azimuth": math.degrees(math.atan2(east, north)) / 2 % 180}
        elif part.ratio is None and part.azimuth is not None:
            found["ratio"] = math.exp(-(stretch := self._take(0.0, -4, 4, _RATIO_PRIOR)))
        elif part.azimuth is None and part.ratio not in (None, 1):
            found["azimuth"] = math.degrees(self._take(0.7, -4, 4)) % 180
        if scales.dim == 3 and part.vertical_ratio is None and open_scale:
            found["vertical_ratio"] = math.exp(self._take(0.0, -8, 8, _VERTICAL_PRIOR) - stretch / 2)

        if part.range is None and part.model not in UNBOUNDED:
            # Nested structures start with their ranges spread out, the shortest first.
            longest = min(0.5 * scales.span, _USUAL * scales.spacing)
            if part.model == "gaussian":  # from a long range its likelihood is all rounding
                longest = min(longest, 3 * scales.spacing)
            start = math.log(scales.spacing * (longest / scales.spacing) ** ((number + 1) / len(self._parts)))
            low, high = math.log(0.1 * scales.spacing), math.log(_LONGEST * scales.span)
            found["range"] = math.exp(self._take(start, low, high, _RANGE_PRIOR) + stretch / 2)
        part = part.resolved(**found)
        if part.sill is not None:
            return part
        distance = np.array([scales.spacing * math.exp(stretch / 2) / (part.range or 1.0)])
        rise = max(float(curve(part.model, shape_of(part), distance)[0]), 1e-300)
        return part.resolved(sill=self._sizes(1 / len(self._parts), rise))

    def _sizes(self, start: float, divisor: float) -> float | Matrix:
        """Read a variance or, for several variables, a covariance matrix."""
        variances = self._scales.variances / divisor
        variances = variances * [
            math.exp(self._take(math.log(start), -40, 10, is_size=True)) for _ in variances
        ]
        if len(variances) == 1:
            return float(variances[0])
        factor = np.eye(len(variances))
        for row, column in zip(*np.tril_indices(len(variances), -1), strict=True):
            factor[row, column] = math.sinh(self._take(0.0, -4, 4))
        factor *= (np.sqrt(variances) / np.linalg.norm(factor, axis=1))[:, None]
        return (factor @ factor.T).tolist()


def _rounded(value: Any) -> Any:
    """Matrices keep all their digits, or one that is nearly singular might become invalid."""
    return value if isinstance(value, list) else float(f"{value:.{_DIGITS}g}")
