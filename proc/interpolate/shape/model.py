"""`proc.Shape`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from proc.checks import Floats, finite_array
from proc.errors import InputError
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder
from proc.interpolate.shape.correlation import Correlation
from proc.interpolate.shape.terms import Terms

MAX_POINTS = 1000  # in all scales; every position costs a term for each
MAX_SCALES = 8

_LARGEST = 1e15  # of a coordinate or a value
_MARGIN = 2.0  # radii around the points, where a Gaussian is at a sixteenth


class Shape(Field):
    """A 2D or 3D field that takes `values` at `points` and falls to zero far from them (Stam ch. 4).

    `correlation` is "gaussian", "markov", "inverse-power" (with a `power`) or "oscillating" (with a
    `wave`, the step from crest to crest). Each falls to a half at `radius`. `stretch` has a factor
    for each axis and makes it an ellipsoid, which `azimuth`, `dip` and `roll` turn. These five may
    differ from point to point.

    `detail` is any field to add. The shape is Kriged to the values less the detail, so it meets them.
    """

    bounds: tuple[float, ...]
    _points: Floats  # of all scales
    _coarser: "Shape | None" = None

    def __init__(
        self,
        points: ArrayLike,
        values: ArrayLike = 1.0,
        radius: ArrayLike | None = None,
        *,
        correlation: str = "gaussian",
        stretch: ArrayLike = 1.0,
        azimuth: ArrayLike = 0.0,
        dip: ArrayLike = 0.0,
        roll: ArrayLike = 0.0,
        power: float | None = None,
        wave: ArrayLike | None = None,
        detail: Field | None = None,
    ) -> None:
        coarser = self._coarser
        own, wanted = _checked(points, values, coarser)
        self.dim = own.shape[1]
        span = float(np.ptp(np.concatenate([own, coarser._points]) if coarser else own, axis=0).max())
        angles = {"azimuth": azimuth, "dip": dip, "roll": roll}
        rows, axes = Correlation(correlation, radius, stretch, angles, power, wave).rows(own, span)

        # Repeated points become one, with their mean value.
        self._points, first, group = np.unique(own, axis=0, return_index=True, return_inverse=True)
        self._wanted: Floats = np.bincount(group, wanted) / np.bincount(group)
        rows = rows[first]
        self._axes = self._own_axes = axes[first]
        if coarser:
            # The coarser points take part, so that this scale and its detail leave them as they are.
            gaps, nearest = KDTree(self._points).query(coarser._points)
            kept = gaps > 0
            rows = np.concatenate([rows, rows[nearest[kept]]])
            self._points = np.concatenate([self._points, coarser._points[kept]])
            self._wanted = np.concatenate([self._wanted, coarser._wanted[kept]])
            self._axes = np.concatenate([self._axes, coarser._axes[kept]])

        others = [field for field in (coarser, _checked_detail(detail, self._points)) if field is not None]
        rest = self._wanted - sum(field._values(self._points) for field in others)
        anchor = coarser._scales[0].anchor if coarser else (own.min(axis=0) + own.max(axis=0)) / 2
        terms = Terms.through(self._points, rest, rows, anchor)
        self._scales: tuple[Terms, ...] = (*(coarser._scales if coarser else ()), terms)
        self._sum: Field = sum(others, terms)
        reach = _MARGIN * self._axes.max(axis=1, keepdims=True)
        low, high = (self._points - reach).min(axis=0), (self._points + reach).max(axis=0)
        self.bounds = (*low.tolist(), *high.tolist())

    def refined(
        self, points: ArrayLike, values: ArrayLike = 1.0, radius: ArrayLike | None = None, **options: Any
    ) -> "Shape":
        """Return this shape plus a finer scale, with its own points, correlation and detail (Stam 4.5).

        The arguments are those of `Shape`. The result takes `values` at `points`, and still takes the
        earlier values at the earlier points, unless one of those is given again.
        """
        finer = Shape.__new__(Shape)
        finer._coarser = self
        Shape.__init__(finer, points, values, radius, **options)
        return finer

    def _values(self, positions: Floats) -> Floats:
        return self._sum._values(positions)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        return self._sum._slopes(positions)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        return self._sum._grid(axes)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return glsl.term(self._sum, at)


def _checked(points: ArrayLike, values: ArrayLike, coarser: Shape | None) -> tuple[Floats, Floats]:
    places, wanted = finite_array("points", points), finite_array("values", values)
    dims = (coarser.dim,) if coarser else (2, 3)
    if places.ndim != 2 or places.shape[1] not in dims or not len(places):
        forms = " or ".join(f"(n, {dim})" for dim in dims)
        raise InputError(f"points must have shape {forms} with n above zero, not {places.shape}.")
    if (count := len(places) + (len(coarser._points) if coarser else 0)) > MAX_POINTS:
        raise InputError(f"A shape takes up to {MAX_POINTS:,} points, not {count:,}. Use proc.fit for more.")
    if coarser and len(coarser._scales) == MAX_SCALES:
        raise InputError(f"A shape has up to {MAX_SCALES} scales.")
    if wanted.shape not in ((), (len(places),)):
        raise InputError(
            f"values must be one number or {len(places)}, one a point, not shape {wanted.shape}."
        )
    if max(np.abs(places).max(), np.abs(wanted).max()) > _LARGEST:
        raise InputError(f"A shape's points and values must be within {_LARGEST:g} of zero.")
    return places, np.broadcast_to(wanted, len(places))


def _checked_detail(detail: Field | None, points: Floats) -> Field | None:
    if detail is None:
        return None
    if not isinstance(detail, Field) or detail.dim != points.shape[1]:
        given = f"a {detail.dim}D one" if isinstance(detail, Field) else repr(detail)
        raise InputError(f"detail must be a {points.shape[1]}D Field, as the points are, not {given}.")
    found = detail._values(points)
    if found.ndim > 1 or not np.isfinite(found).all():
        raise InputError("The detail must have one value at each of the points.")
    return detail
