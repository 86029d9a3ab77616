"""Inverse distance weighting (Amidror 3, Dressler 1.2.3, Thiesen ch. 2).

With ``neighbours="all"`` it is Shepard's original. Otherwise each weight tapers to zero at the
first point left out, as in Amidror's eq. 22, so that the surface has no steps.
"""

from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from proc.checks import Floats
from proc.interpolate.inverse_distance import inverse_distance
from proc.interpolate.options import Limits, NonNegative, PerPoint
from proc.interpolate.polynomials import nodal
from proc.interpolate.samples import Samples
from proc.interpolate.search import Neighbours, SearchOptions
from proc.interpolate.searching import SearchingFit

MAX_POWER = 100


class IdwOptions(SearchOptions):
    power: PerPoint = None
    degree: Annotated[int, Limits(ge=0, le=2)] = 0  # of each point's nodal function: 1 is a tangent plane
    shape: NonNegative = 0.0  # Dressler's smoothing: a distance d counts as hypot(d, shape)
    taper: bool = True

    @model_validator(mode="after")
    def _usable_power(self) -> Self:
        power = self.power
        if power is not None and (power.ndim > 1 or not ((power > 0) & (power <= MAX_POWER)).all()):
            raise ValueError(f"power must be above 0 and at most {MAX_POWER}: one number, or one a point.")
        return self


class Idw(SearchingFit):
    Options = IdwOptions

    def __init__(self, data: Samples, options: IdwOptions) -> None:
        power = np.array(2.0) if options.power is None else options.power
        super().__init__(data, options.resolved(power=power))
        self._power = power[data.order] if np.ndim(power) else np.asarray(power)
        self._shape, self._taper, self.exact = options.shape, options.taper, options.shape == 0
        self._nodal = nodal(self._search, options.degree)
        if options.neighbours == "all" and options.degree:  # each then has a say right across the data
            diagonal = np.linalg.norm(np.ptp(self._search.points, axis=0))
            low, high = self._search.values.min(axis=0), self._search.values.max(axis=0)
            self._nodal.trusted[:] = diagonal
            self._nodal.limits[:] = np.column_stack([low + high, high - low]) / 2

    def _from(self, local: Floats, near: Neighbours) -> Floats:
        if not self._taper:
            near = replace(near, reach=np.full((len(local), 1), np.inf))
        if self._power.ndim:  # unequal powers need a unit of length
            unit = self._search.spacing
            scaled = Neighbours(near.index, near.distance / unit, near.reach / unit)
            weights = inverse_distance(scaled, self._power[near.index], self._shape / unit)
        else:
            weights = inverse_distance(near, float(self._power), self._shape)
        return self._nodal.mean(local, near.index, weights)
