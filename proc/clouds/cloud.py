"""A cloud of any kind, from a few points."""

import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from proc.checks import Floats, finite_array, finite_number, positive_number, seed_number
from proc.clouds import silhouette
from proc.clouds.body import Body
from proc.clouds.carving import Cleared, Union
from proc.clouds.growth import grown
from proc.clouds.kinds import kind_named
from proc.clouds.lumps import Lumps, billows, typical, wind_axes
from proc.clouds.sketch import Sketch, group_labels
from proc.errors import InputError
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder

MAX_POINTS = 5000  # the fit is quadratic in them
MAX_CLEAR = 256  # every position visits them all
MAX_DETAIL = 2.0
RADII_M = (1e-6, 1e8)  # wide, since a model of a continent or of a pebble has clouds to its own scale

_BASE_DROP = 0.3  # from the lowest point to the default base, in radii
_LONE_RADIUS_M = 400.0
_CLEAR_ROOM = 0.55  # a clearing's radius, at most, over its distance to a point of the cloud
_MOST_PIECES = 16  # each costs a volume


class Cloud(Body):
    """A cloud that contains each of `points` and none of `clear`, whatever the seed.

    The value is positive inside the cloud, and about the depth below its surface in metres.
    `radius` is one number or one for each point; by default it follows their spacing. The cloud
    flattens at the height `base`. `detail` scales the billows, from 0 (smooth) to 2. Anvils, strands
    and rows follow a wind that blows toward the azimuth `heading`. A clearing has `clear_radius`
    (by default the typical radius), or less where a point of the cloud is near.
    """

    def __init__(
        self,
        points: ArrayLike,
        radius: ArrayLike | None = None,
        *,
        kind: str = "cumulus",
        base: float | None = None,
        detail: float = 1.0,
        seed: int = 0,
        heading: float = 90.0,
        clear: ArrayLike = (),
        clear_radius: ArrayLike | None = None,
    ) -> None:
        self.points = _points("A cloud takes", "points", points, 1, MAX_POINTS)
        self.radii = checked_radii("radius", _spacing(self.points) if radius is None else radius, self.points)
        self.kind, self.seed = kind_named(kind), seed_number(seed)
        self.heading = finite_number("heading", heading)
        self.detail = finite_number("detail", detail)
        if not 0 <= self.detail <= MAX_DETAIL:
            raise InputError(f"detail must be from 0 to {MAX_DETAIL:g}, not {detail}.")
        lowest = float((self.points[:, 2] - _BASE_DROP * self.radii).min())
        self.base = lowest if base is None else finite_number("base", base)
        self._clear = _points("clear takes", "clear", clear, 0, MAX_CLEAR)
        wanted = typical(self.radii) if clear_radius is None else clear_radius
        self._clear_radii = checked_radii("clear_radius", wanted, self._clear)
        same = np.argwhere(cdist(self._clear, self.points) < RADII_M[0])
        if len(same):
            raise InputError(
                "clear[{}] is points[{}]: a place cannot be both clear and cloudy.".format(*same[0])
            )
        self._anchor = np.zeros(3)
        self._assemble(grown(self.kind, Sketch(self.points, self.radii, self.base, self.heading, self.seed)))

    @classmethod
    def from_silhouette(
        cls, image: ArrayLike, position: ArrayLike, width: float, *, facing: float = 180.0, **options: Any
    ) -> Self:
        """Return a cloud with the outline of the figure in `image`: an array, or a Pillow image.

        The figure is `width` metres wide around `position`, and reads rightly from the azimuth `facing`.
        `options` are those of the constructor.
        """
        middle = finite_array("position", position)
        if middle.shape != (3,):
            raise InputError(f"position must be [x, y, z], not shape {middle.shape}.")
        found = silhouette.discs(silhouette.mask_of(image)) * positive_number("width", width)
        points = middle + found[:, :2] @ wind_axes(finite_number("facing", facing))[1:]
        if options.get("base") is None:  # a flat base would cut the figure
            options["base"] = float((points[:, 2] - 2 * found[:, 2]).min())
        return cls(points, found[:, 2], **{"detail": 0.7, **options})

    def _assemble(self, lumps: list[Lumps]) -> None:
        self._lumps, self.size = lumps, lumps[0].size
        boxes = np.concatenate([part.corners(self.detail) for part in lumps])
        self.bounds = (*boxes.min(axis=0).tolist(), *boxes.max(axis=0).tolist())
        self._field: Field = Union(
            [part.field(self.detail, self.seed, self.heading, self._anchor) for part in lumps]
        )
        if len(self._clear):
            room = _CLEAR_ROOM * KDTree(self.points).query(self._clear)[0]
            ragged = billows(self.seed ^ 1, typical(self._clear_radii)).shift(self._anchor)
            self._field = Cleared(self._field, self._clear, np.minimum(self._clear_radii, room), ragged)

    @property
    def balls(self) -> Floats:
        return np.concatenate([np.column_stack([part.centres, part.radii]) for part in self._lumps])

    def _moved(self, points: Floats, radii: Floats) -> Self:
        """Return this cloud with its points elsewhere.

        All that grew around them follows, so a small move makes a small change.
        """
        moved = copy.copy(self)
        vars(moved).pop("pieces", None)
        moves, growth = points - self.points, radii / self.radii

        def weights(places: Floats) -> Floats:
            nearness = 1 / (cdist(places, self.points, "sqeuclidean") / self.size**2 + 1e-9) ** 2
            return np.asarray(nearness / nearness.sum(axis=1, keepdims=True))

        lift = float(points[:, 2].min() - self.points[:, 2].min())
        moved.points, moved.radii, moved.base = points, radii, self.base + lift
        moved._anchor, moved._clear = moves.mean(axis=0), self._clear + weights(self._clear) @ moves
        lumps = []
        for part in self._lumps:
            shares = weights(part.centres)
            flat = part.flat + (float((shares @ moves)[:, 2].mean()) if part.form.hanging else lift)
            lumps.append(
                replace(
                    part,
                    centres=part.centres + shares @ moves,
                    radii=part.radii * (shares @ growth),
                    flat=flat,
                )
            )
        moved._assemble(lumps)
        return moved

    @cached_property
    def pieces(self) -> list[Self]:
        """Groups of lumps that lie far outside the largest one, split off: one box could not resolve all."""
        balls = self.balls
        labels = group_labels(balls[:, :3], 2.5 * balls[:, 3] if self.kind != "cumulus" else balls[:, 3])
        main = labels == np.bincount(labels).argmax()
        low, high = balls[main, :3].min(axis=0) - self.size, balls[main, :3].max(axis=0) + self.size
        labels[np.isin(labels, labels[((balls[:, :3] > low) & (balls[:, :3] < high)).all(axis=1)])] = labels[
            main
        ][0]
        kept = np.unique(labels)
        if not 1 < len(kept) <= _MOST_PIECES:
            return [self]
        by_part = np.split(labels, np.cumsum([len(part.radii) for part in self._lumps])[:-1])
        pieces = [copy.copy(self) for _ in kept]
        for piece, label in zip(pieces, kept, strict=True):
            parts = zip(self._lumps, (own == label for own in by_part), strict=True)
            piece._assemble([part.only(own) for part, own in parts if own.any()])
        return pieces

    def _values(self, positions: Floats) -> Floats:
        return self._field._values(positions)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        return self._field._slopes(positions)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return glsl.term(self._field, at)


def _points(subject: str, name: str, given: ArrayLike, fewest: int, most: int) -> Floats:
    points = finite_array(name, given).copy()
    points = points.reshape(0, 3) if not points.size else points
    if points.ndim != 2 or points.shape[1] != 3 or not fewest <= len(points) <= most:
        raise InputError(f"{subject} {fewest} to {most:,} points [x, y, z], not shape {points.shape}.")
    return points


def _spacing(points: Floats) -> float:
    distinct = np.unique(points, axis=0)
    if len(distinct) == 1:
        return _LONE_RADIUS_M
    gaps = KDTree(distinct).query(distinct, k=2)[0][:, 1]
    return float(np.clip(0.8 * np.quantile(gaps, 0.75), *RADII_M))


def checked_radii(name: str, given: ArrayLike, points: Floats) -> Floats:
    radii = finite_array(name, given)
    if radii.shape not in ((), (len(points),)):
        raise InputError(f"{name} must be one number or {len(points)}, one for each point, not {radii.size}.")
    if (radii <= 0).any():
        raise InputError(f"{name} must be above zero.")
    if ((radii < RADII_M[0]) | (radii > RADII_M[1])).any():
        raise InputError(f"{name} must be from {RADII_M[0]:g} to {RADII_M[1]:,.0f} metres.")
    return np.broadcast_to(radii, len(points)).copy()
