"""The terrain of a scene."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.field import Field, lattice
from proc.field.raster import Raster, rasterised
from proc.interpolate import Fit, fit
from proc.interpolate.composite import Kind
from proc.interpolate.detail import relief_between
from proc.interpolate.fitting import with_auto_detail
from proc.progress import listening
from proc.terrain.hills import hills, ranges
from proc.terrain.lines import Line
from proc.terrain.sketch import sketched_relief
from proc.terrain.surrounded import Surrounded

_LONE_EXTENT_M = 1000.0  # shown around a single point
_BLEND = 0.22  # of the extent: the width over which the data give way to their surroundings
_HILL_SLOPE = 1.1  # the typical slope of hills, over their relief and times their width
_HEADROOM = 1.3  # their relief at most, over the height of the data above their rim
_SURVEY_NODES = 96
_DETAILED_CELLS = 2048**2  # with more, detail below a cell is below a pixel too
_DIRECT_POINTS = 64  # other methods than layered cost a pixel more with each point

Stretch = Callable[[Field], Field]


@dataclass(frozen=True, eq=False)
class Drape:
    """A picture in sRGB with alpha, row 0 north, whose outer edges lie on `bounds`."""

    pixels: NDArray[np.uint8]
    bounds: tuple[float, ...]


@dataclass(frozen=True)
class Terrain:
    """`height` is defined everywhere; `bounds` (west, south, east, north) hold the subject."""

    height: Field
    bounds: tuple[float, ...]
    detailed: bool = False  # whether relief was invented between data
    base: float | None = None  # the height of its underside, if it is cut out as a block
    drape: Drape | None = None

    @property
    def centre(self) -> Floats:
        return np.reshape(self.bounds, (2, 2)).mean(axis=0)

    @property
    def extent(self) -> float:
        return lattice.longest_side(self.bounds)

    @cached_property
    def survey(self) -> Floats:
        """Rows of (x, y, height) on a coarse grid over the bounds, for choosing defaults."""
        nodes = lattice.nodes(lattice.axes(2, (_SURVEY_NODES,) * 2, self.bounds), 0, _SURVEY_NODES**2)
        return np.column_stack([nodes, self.height(nodes)])

    @property
    def low(self) -> float:
        return float(self.survey[:, 2].min())

    @property
    def high(self) -> float:
        return float(self.survey[:, 2].max())


def _as_it_is(heights: Field) -> Field:
    return heights


def from_points(
    positions: Floats,
    heights: Floats,
    method: str,
    options: Mapping[str, Any],
    detail: float,
    seed: int,
    stretched: Stretch = _as_it_is,
    *,
    lines: Sequence[Line] = (),
    kind: Kind = "auto",
) -> tuple[Terrain, Fit]:
    """Return terrain through the points by stochastic Kriging, and the fit of its smooth part.

    `stretched` exaggerates it afterward, so that options and residuals are in true heights. Points
    with `lines` are a sketch: they say nothing of how rough the ground is, however many they are.
    """
    positions = np.concatenate([positions, *(line.rows[:, :2] for line in lines)])
    spots, heights = len(heights), np.concatenate([heights, *(line.rows[:, 2] for line in lines)])
    once = _unrepeated(positions, heights) if lines else slice(None)  # lines that meet share a point
    shape = fit(positions[once], heights[once], method, **options)
    rough: Any = None
    if detail and lines and np.ptp(heights):
        relief = sketched_relief(shape, seed) * detail
        heights = heights + np.concatenate([np.zeros(spots), *(line.leeway(shape, relief) for line in lines)])
        chosen = shape.options if method == "layered" else {}  # choosing again would double the time
        rough = fit(positions[once], heights[once], method, detail=relief, **{**chosen, **options})
    elif detail:
        rough = with_auto_detail(shape, seed, detail, kind=kind)
    ground: Field = rough._inner if rough else shape
    if shape.method != "layered" and len(heights) > _DIRECT_POINTS:
        ground = rasterised(ground)
    if rough:
        ground = ground + rough._detail
    return _surrounded(
        stretched(ground), stretched(shape), detail, seed, detailed=bool(detail and np.ptp(heights))
    ), shape


def _unrepeated(positions: Floats, heights: Floats) -> NDArray[np.intp]:
    return np.sort(np.unique(np.column_stack([positions, heights]), axis=0, return_index=True)[1])


def from_raster(
    heights: Floats,
    bounds: Sequence[float],
    detail: float,
    seed: int,
    stretched: Stretch = _as_it_is,
    *,
    kind: Kind = "auto",
) -> Terrain:
    """Return terrain through the cells of an elevation model without voids."""
    shape = Raster(heights, bounds)
    ground: Field = shape
    if detail and heights.size <= _DETAILED_CELLS:
        relief = relief_between(shape, heights.size, seed, kind) * detail
        ground = Raster(heights - relief.grid(heights.shape, bounds), bounds) + relief
    return _surrounded(stretched(ground), stretched(shape), detail, seed, detailed=ground is not shape)


def _surrounded(ground: Field, shape: Field, detail: float, seed: int, *, detailed: bool) -> Terrain:
    low, high = lattice.corners(2, shape.bounds)
    extent = float((high - low).max()) or _LONE_EXTENT_M
    bounds = (*low.tolist(), *high.tolist())
    outer = _surroundings(shape, bounds, extent, detail, seed)
    half = np.maximum(high - low, extent / 4 if (high > low).any() else extent) / 2
    shown = (*((low + high) / 2 - half).tolist(), *((low + high) / 2 + half).tolist())
    return Terrain(Surrounded(ground, outer, bounds, _BLEND * extent), shown, detailed)


def from_noise(extent: float, base: float, relief: float, width: float, detail: float, seed: int) -> Terrain:
    """Return hills whose valleys lie near `base`, around the origin."""
    half = extent / 2
    return Terrain(hills(relief, width, detail, seed) + (base + relief / 2), (-half, -half, half, half))


def _surroundings(shape: Field, bounds: Sequence[float], extent: float, detail: float, seed: int) -> Field:
    """Invent land that is as high as the rim of the data, as steep as they are, and below their top."""
    with listening(None):
        grid = shape.grid((_SURVEY_NODES, _SURVEY_NODES), bounds)
        nodes = lattice.nodes(lattice.axes(2, grid.shape, bounds), 0, grid.size)[::7]
        slope = float(np.median(np.linalg.norm(shape.gradient(nodes), axis=1)))
    rim = np.concatenate([grid[0], grid[-1], grid[:, 0], grid[:, -1]])
    low, middle, high = np.quantile(rim, [0.05, 0.5, 0.95]).tolist()
    relief = min(1.2 * (high - low), _HEADROOM * (float(grid.max()) - middle))
    width = float(np.clip(_HILL_SLOPE * relief / max(slope, 1e-9), extent / 12, 0.6 * extent))
    near, seed = min(relief, width / 3), seed ^ 0x5BD1E995
    return ranges(hills(near, width, detail, seed), relief, max(5 * width, extent), seed) + middle
