"""Least squares: a polynomial fitted anew at each position (Dressler 1.2.5), or one for all (Amidror 6)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Annotated

import numpy as np
from numpy.polynomial import legendre

from proc.checks import Floats
from proc.errors import InputError
from proc.interpolate.base import Fit
from proc.interpolate.inverse_distance import inverse_distance
from proc.interpolate.options import Limits
from proc.interpolate.polynomials import Polynomials, term_count
from proc.interpolate.samples import Samples
from proc.interpolate.search import Count, Neighbours, SearchOptions
from proc.interpolate.searching import SearchingFit

_PER_TERM = 4  # neighbours by default, for each term of the polynomial
_CHUNK = 1 << 14
_FLAT = 1e-6  # of the span: the surface is level across points that are thinner than this
_UNSEEN = 1e-7  # of a term's size: less of it than this is left once the lower degrees are taken out


class RegressionOptions(SearchOptions):
    neighbours: Count | None = None  # type: ignore[assignment]
    degree: Annotated[int, Limits(ge=0, le=8)] = 1
    power: Annotated[float, Limits(ge=0, le=8)] = 0.0  # of the inverse distance in a weight


class Regression(SearchingFit):
    Options = RegressionOptions

    def __init__(self, data: Samples, options: RegressionOptions) -> None:
        self._degree, self._power = options.degree, options.power
        same_everywhere = options.neighbours == "all" and not (options.radius or options.power)
        self._trend = _Trend(data, options.degree) if same_everywhere and options.sectors == 1 else None
        if self._trend is not None:
            Fit.__init__(self, data, options)
            return
        if options.degree > 2:
            raise InputError(
                f"regression takes a degree of {options.degree} only as one surface for all points: "
                'with neighbours="all", and no radius or power. Otherwise the limit is 2.'
            )
        count = options.neighbours or _PER_TERM * term_count(data.dim, max(options.degree, 1))
        super().__init__(data, options.resolved(neighbours=count))
        # The distance to the last neighbour has a kink wherever two swap, which would crinkle the
        # surface. The root mean square distance of twice as many is as long, and much smoother.
        self._widening = 0.0
        if count != "all" and options.sectors == 1:
            self._wanted = options.resolved(neighbours=min(2 * count, len(data)))
            self._widening = np.sqrt(max(2 * count / len(data), 1.0))

    def _values(self, positions: Floats) -> Floats:
        if self._trend is None:
            return super()._values(positions)
        return self._trend(positions).reshape(len(positions), *self._data.values.shape[1:])

    def _from(self, local: Floats, near: Neighbours) -> Floats:
        if self._widening:
            typical = np.sqrt(np.mean(np.minimum(near.distance, near.reach) ** 2, axis=1, keepdims=True))
            near = replace(near, reach=np.minimum(self._widening * typical, near.reach[:, :1]))
        blunt = 1e-9 * self._search.spacing if self._power else 0.0  # a weight stays finite at a point
        weights = inverse_distance(near, self._power, blunt, rounded=True)
        fits = Polynomials.fitted(self._search, near.index, weights, self._degree)
        return fits.mean(local, np.arange(len(local))[:, None], np.ones((len(local), 1)))


class _Trend:
    """One polynomial, in Legendre terms along the principal axes, so that a high degree is stable."""

    def __init__(self, data: Samples, degree: int) -> None:
        self._centre, self._degree = data.positions.mean(axis=0), degree
        offsets = data.positions - self._centre
        principal = np.linalg.eigh(offsets.T @ offsets)[1]
        halves = np.abs(offsets @ principal).max(axis=0)
        self._frame = principal / np.where(halves > _FLAT * data.span, halves, np.inf)
        powers = [each for each in product(range(degree + 1), repeat=data.dim) if sum(each) <= degree]
        self._powers = np.array(sorted(powers, key=sum))
        terms, values = len(powers), data.values.reshape(len(data), -1)
        upper: np.ndarray = np.zeros((terms, terms + values.shape[1]))
        for piece, design in self._designs(data.positions):
            upper = np.asarray(np.linalg.qr(np.vstack([upper, np.hstack([design, values[piece]])]), "r"))[
                :terms
            ]
        # Where the points leave terms open, as a ring does, the lower degrees take all that they can.
        design, basis, degrees = upper[:, :terms], np.zeros((terms, 0)), self._powers.sum(axis=1)
        for level in range(degree + 1):
            fresh = np.eye(terms)[:, degrees == level]
            for _ in range(2):  # twice, against rounding
                fresh = fresh - basis @ ((design @ basis).T @ (design @ fresh))
            _, sizes, axes = np.linalg.svd(design @ fresh, full_matrices=False)
            seen = sizes > _UNSEEN * np.sqrt(len(data))
            basis = np.hstack([basis, fresh @ axes[seen].T / sizes[seen]])
        self._factors = basis @ ((design @ basis).T @ upper[:, terms:])

    def __call__(self, positions: Floats) -> Floats:
        values = np.empty((len(positions), self._factors.shape[1]))
        for piece, design in self._designs(positions):
            values[piece] = design @ self._factors
        return values

    def _designs(self, positions: Floats) -> Iterator[tuple[slice, Floats]]:
        for start in range(0, len(positions), _CHUNK):
            piece = slice(start, start + _CHUNK)
            along = legendre.legvander((positions[piece] - self._centre) @ self._frame, self._degree)
            yield piece, along[:, np.arange(len(self._centre)), self._powers].prod(axis=2)
