"""Stam's correlations (6.1), checked and laid out as one row of numbers for each point.

With q the squared distance in radii, each is 2^-u or 1 / (1 + u) of u = q^e, so all are a half at
one radius. The oscillating one is then multiplied by a raised cosine.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from proc.checks import Floats, finite_array, finite_number
from proc.errors import InputError, suggestion

Name = Literal["gaussian", "oscillating", "inverse-power", "markov"]

POWERS = (0.25, 8.0)
# A row is four texels: (centre, weight), (diagonal, e), (above, 1 if inverse), (cycles a unit, 0).
# The diagonal and what is above it (xy, xz, yz) are the matrix that measures an offset in radii.
CENTRE, WEIGHT, DIAGONAL, EXPONENT = slice(0, 3), 3, slice(4, 7), 7
ABOVE, INVERSE, WAVE, COLUMNS = slice(8, 11), 11, slice(12, 15), 16

_RADII = (1e-9, 1e12)
_RADII_PER_SPAN = (1e-4, 1e3)  # float32 cannot place a smaller blob, or tell larger ones apart
_SPACINGS = 0.6  # the default radius: neighbours just merge
_MOST_CRESTS = 32  # in a radius


@dataclass(frozen=True)
class Correlation:
    """The arguments of `Shape` that describe one, as they were given."""

    name: str
    radius: ArrayLike | None
    stretch: ArrayLike
    angles: dict[str, ArrayLike]
    power: float | None
    wave: ArrayLike | None

    def rows(self, points: Floats, span: float) -> tuple[Floats, Floats]:
        """Return the rows, less centres and weights, and the semi-axes. `span` is that of all scales."""
        if not isinstance(self.name, str) or self.name not in get_args(Name):
            hint = suggestion(str(self.name), get_args(Name))
            raise InputError(f'There is no correlation "{self.name}". {hint}')
        count, dim = points.shape
        axes = self._semi_axes(points, span)
        per_axis = np.zeros((count, 3, 1))
        per_axis[:, :dim, 0] = 1 / axes
        metrics = np.asarray(np.linalg.qr(per_axis * self._frames(count, dim), mode="r"))
        rows = np.zeros((count, COLUMNS))
        rows[:, DIAGONAL] = np.diagonal(metrics, axis1=1, axis2=2)
        rows[:, ABOVE] = metrics[:, (0, 0, 1), (1, 2, 2)]
        rows[:, EXPONENT], rows[:, INVERSE] = self._exponent(), self.name == "inverse-power"
        rows[:, WAVE][:, :dim] = self._cycles(axes)
        return rows, axes

    def _semi_axes(self, points: Floats, span: float) -> Floats:
        radii = _each("radius", _usual_radius(points) if self.radius is None else self.radius, len(points))
        stretch = finite_array("stretch", self.stretch)
        if stretch.shape not in ((), points.shape[1:], points.shape):
            raise InputError(
                f"stretch must be {points.shape[1]} numbers, one an axis, or such a row for each point;"
                f" not shape {stretch.shape}."
            )
        for name, numbers in (("radius", radii), ("stretch", stretch)):
            if (numbers <= 0).any():
                raise InputError(f"{name} must be above zero.")
        with np.errstate(over="ignore"):
            axes = np.broadcast_to(radii[:, None] * stretch, points.shape)
        low, high = np.clip(np.multiply(_RADII_PER_SPAN, span), *_RADII) if span else _RADII
        if axes.min() < low or axes.max() > high:
            raise InputError(
                f"For points that span {span:.4g}, radius times stretch must be from {low:.3g} to"
                f" {high:.3g}, not {axes.min() if axes.min() < low else axes.max():.3g}."
            )
        return axes

    def _frames(self, count: int, dim: int) -> Floats:
        """Return each ellipsoid's axes as rows. The second points to the azimuth, as a variogram's does."""
        azimuth, dip, roll = (_each(name, angle, count) for name, angle in self.angles.items())
        if dim == 2 and (dip.any() or roll.any()):
            raise InputError("dip and roll need 3D points.")
        turns = Rotation.from_euler("ZXY", -np.column_stack([azimuth, dip, roll]), degrees=True)
        return np.asarray(turns.inv().as_matrix())

    def _exponent(self) -> float:
        if self.power is None:
            return 0.5 if self.name == "markov" else 1.0
        if self.name != "inverse-power":
            raise InputError(f'power belongs to the correlation "inverse-power", not "{self.name}".')
        if not POWERS[0] <= finite_number("power", self.power) <= POWERS[1]:
            raise InputError(f"power must be from {POWERS[0]:g} to {POWERS[1]:g}, not {self.power:g}.")
        return float(self.power)

    def _cycles(self, axes: Floats) -> Floats:
        dim = axes.shape[1]
        if self.name != "oscillating":
            if self.wave is not None:
                raise InputError(f'wave belongs to the correlation "oscillating", not "{self.name}".')
            return np.zeros(dim)
        wave = np.eye(dim)[1] * np.median(axes) if self.wave is None else finite_array("wave", self.wave)
        shortest = axes.max() / _MOST_CRESTS
        if wave.shape != (dim,) or not shortest <= np.hypot.reduce(wave) <= _RADII[1]:
            raise InputError(
                f"wave must be {dim} numbers: the step from one crest to the next, from {shortest:.3g} to"
                f" {_RADII[1]:g} long."
            )
        return np.asarray(wave / (wave @ wave))


def metrics_of(rows: Floats) -> Floats:
    """Return the (n, 3, 3) matrices that measure an offset in radii."""
    metrics = rows[:, DIAGONAL, None] * np.eye(3)
    metrics[:, (0, 0, 1), (1, 2, 2)] = rows[:, ABOVE]
    return metrics


def _each(name: str, given: ArrayLike, count: int) -> Floats:
    array = finite_array(name, given)
    if array.shape not in ((), (count,)):
        raise InputError(f"{name} must be one number or {count}, one for each point, not {array.size}.")
    return np.broadcast_to(array, count)


def _usual_radius(points: Floats) -> float:
    distinct = np.unique(points, axis=0)
    if len(distinct) == 1:
        raise InputError("One point has no spacing to go by, so give a radius.")
    return _SPACINGS * float(np.quantile(KDTree(distinct).query(distinct, k=2)[0][:, 1], 0.75))
