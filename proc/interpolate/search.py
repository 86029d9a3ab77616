"""Which points speak for a position: the nearest by count, radius, sector and ellipse."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from proc import progress
from proc.checks import Floats
from proc.errors import InputError
from proc.interpolate.options import Limits, Options, Positive
from proc.interpolate.samples import Indices, Samples
from proc.jit import thread_count

MAX_NEIGHBOURS = 1000
MAX_ALL = 50_000  # points that may all speak for every position

FARTHEST = 1e60  # an offset whose square, in any frame, does not overflow

_ENTRIES = 1 << 18  # of a (positions, neighbours) table made at a time
_SPACING_SAMPLE = 4096
_THREADED = 2000  # fewer queries than this do not repay starting threads


def _count(given: Any) -> Any:
    if isinstance(given, str) and given == "all":
        return given
    if not str(given).isdecimal() or not 1 <= int(given) <= MAX_NEIGHBOURS:
        raise ValueError(f'it must be a whole number from 1 to {MAX_NEIGHBOURS:,} or "all", not {given!r}.')
    return int(given)


def _sector_count(given: int) -> int:
    if given not in (1, 4, 8):
        raise ValueError(f"it must be 1, 4 or 8, not {given}.")
    return given


Count = Annotated[int | Literal["all"], BeforeValidator(_count)]


Ratio = Annotated[float, Limits(ge=1e-6, le=1e6)]


class Ellipse(Options):
    """The shape of the search, in the words of Kriging's anisotropy. Lengths are along its axis."""

    azimuth: float = 0.0  # of the axis, degrees clockwise from north
    ratio: Ratio = 1.0  # the reach across the axis over the reach along it
    vertical_ratio: Ratio = 1.0

    def matrix(self, dim: int) -> Floats | None:
        """Return M such that ``offsets @ M`` turns the ellipse into a circle; None if it need not."""
        if self.ratio == self.vertical_ratio == 1 and self.azimuth == 0:
            return None
        sin, cos = np.sin(np.radians(self.azimuth)), np.cos(np.radians(self.azimuth))
        turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        return (turn / [self.ratio, 1, self.vertical_ratio])[:dim, :dim]


class SearchOptions(Ellipse):
    neighbours: Count = 16  # in all, shared equally among the sectors
    radius: Positive | None = None
    sectors: Annotated[int, AfterValidator(_sector_count)] = 1


@dataclass(frozen=True)
class Neighbours:
    """Tables with a row for each position. An empty place has an infinite distance."""

    index: Indices
    distance: Floats
    #: The distance at which a point would lose its place. A weight that falls to zero there leaves
    #: no step when one neighbour replaces another.
    reach: Floats


class Search:
    """The points in canonical order, in a frame where they are centred and the ellipse is a circle."""

    def __init__(self, data: Samples, ellipse: Ellipse | None = None) -> None:
        self._centre = data.centre
        self._matrix = None if ellipse is None else ellipse.matrix(data.dim)
        self.points = self.local(data.positions[data.order])
        self.values = data.values[data.order].reshape(len(data), -1)

    def local(self, positions: Floats) -> Floats:
        offsets = np.clip(positions - self._centre, -FARTHEST, FARTHEST)
        return offsets if self._matrix is None else offsets @ self._matrix

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.points)

    @cached_property
    def spacing(self) -> float:
        """The median distance from a point to the next nearest, or 1 for a single point."""
        if len(self.points) == 1:
            return 1.0
        sample = self.points[:: -(-len(self.points) // _SPACING_SAMPLE)]
        return float(np.median(self.nearest(sample, 2)[0][:, 1])) or 1.0

    def nearest(self, local: Floats, count: int, radius: float = np.inf) -> tuple[Floats, Indices]:
        """Return distances and indices (m, count), nearest first."""
        workers = thread_count() if len(local) * count > _THREADED else 1
        bound = radius * (1 + 1e-12)  # SciPy leaves out a point at exactly the bound
        distance, index = self.tree.query(local, count, distance_upper_bound=bound, workers=workers)
        shape = (len(local), count)
        return distance.reshape(shape), np.minimum(index, len(self.points) - 1).reshape(shape)

    def check(self, options: SearchOptions) -> None:
        """Refuse a search that means nothing here, or that would not end."""
        if self.points.shape[1] == 3 and options.sectors == 4:
            raise InputError("In 3D, sectors must be 1 or 8 (the octants), not 4.")
        if options.neighbours != "all":
            return
        if options.sectors > 1:
            raise InputError('sectors share out a number of neighbours; give one instead of "all".')
        if options.radius is None and len(self.points) > MAX_ALL:
            raise InputError(
                f'neighbours="all" takes up to {MAX_ALL:,} points, not {len(self.points):,}. '
                "Give a number of neighbours or a radius."
            )

    def find(self, local: Floats, options: SearchOptions) -> Neighbours:
        radius = options.radius or np.inf
        if options.neighbours == "all" and options.radius is None:
            distance = cdist(local, self.points)
            index = np.broadcast_to(np.arange(len(self.points)), distance.shape)
            return Neighbours(index, distance, np.full((len(local), 1), np.inf))
        count = -(-self._width(local, options) // options.sectors) + 1  # the last one marks the reach
        if options.sectors == 1:
            distance, index = self.nearest(local, count, radius)
            distance, index = distance[:, None], index[:, None]
        else:
            distance, index = self._by_sector(local, count, options.sectors, radius)
        reach = np.broadcast_to(np.minimum(distance[..., -1:], radius), distance.shape)
        shape = (len(local), (count - 1) * options.sectors)
        return Neighbours(
            index[..., :-1].reshape(shape), distance[..., :-1].reshape(shape), reach[..., :-1].reshape(shape)
        )

    def map(
        self, local: Floats, options: SearchOptions, function: Callable[[Floats, Neighbours], Floats]
    ) -> Floats:
        """Join ``function(positions, their neighbours)`` over pieces that fit in memory."""
        step = max(1, _ENTRIES // self._width(local, options))
        if len(local) <= step:
            return function(local, self.find(local, options))
        results = []
        with progress.task("Searching", len(local)) as advance:
            for start in range(0, len(local), step):
                piece = local[start : start + step]
                results.append(function(piece, self.find(piece, options)))
                advance(len(piece))
        return np.concatenate(results)

    def _width(self, local: Floats, options: SearchOptions) -> int:
        if options.neighbours != "all":
            return options.neighbours
        if options.radius is None:
            return len(self.points)
        return int(self.tree.query_ball_point(local, options.radius, return_length=True).max(initial=1))

    @cached_property
    def _by_sector(self) -> Callable[[Floats, int, int, float], tuple[Floats, Indices]]:
        from proc.interpolate.sectors import SectorTree  # late: few searches need it

        return SectorTree(self.points, self.tree.indices).nearest
