"""The terrain of a scene, and the scale at which it is shown."""

import inspect
import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from proc.checks import Floats
from proc.errors import InputError, suggestion
from proc.field import Field
from proc.field.lattice import longest_side
from proc.interpolate.registry import method_class
from proc.io import Points, read_points
from proc.noise.hashing import uniform
from proc.scene.cover import Cover
from proc.scene.description import Description
from proc.scene.document import Document
from proc.scene.drape import draped
from proc.scene.tables.terrain import NoiseTable, TerrainTable
from proc.terrain.lines import line_through
from proc.terrain.model import Stretch, Terrain, from_noise, from_points, from_raster
from proc.terrain.surrounded import remapped
from proc.terrain.terraces import Curve, terrace_curve

_SEA_DEPTH_M = 500.0  # under water that has no terrain
_LEGIBLE_RELIEF = (0.04, 0.8)  # over the extent; outside it, land looks flat or like a spike
_SHOWN_RELIEF = (0.08, 0.25)
_SHOWN_SLOPES = (0.35, 0.75)  # at most: the mean, and that of the steepest 3%, which would turn into spikes
_MOUNTAIN_M = 1000.0
_SEA_FLOOR = (0.1, -20.0)  # a model is of a sea if this share of it lies below zero, and some below this
_INVENTED_LAND = 0.15  # the share of its height that is kept where a fit overshoots the sea
_BLOCK_DEPTH = 0.045  # of the extent, under the lowest point
_SLOPE_SAMPLE = 20_000
_EXAGGERATIONS = (1, 1.5, *range(2, 10), 10, 15, *range(20, 101, 10))
_SHOWN_CELLS = 300  # across the land: a shorter step is no slope in the picture
_SHOWN_EXTENT_M = (5000.0, 12000.0)

Height = TypeVar("Height", float, Floats, Field)

_log = logging.getLogger("proc")


@dataclass(frozen=True)
class Land:
    terrain: Terrain | None
    cover: Cover
    scale: float = 1.0  # see Scene.scale
    points: Points | None = None
    files: tuple[Path, ...] = ()
    as_model: bool = False


def land_of(description: Description, document: Document) -> Land:
    """Where a scene places neither camera nor clouds, its land is shown as a model: see docs/scenes.md."""
    table = description.terrain or TerrainTable()
    water = description.water.level if description.water else None
    camera = description.camera
    as_model = not (camera.position or camera.look_at or camera.path or description.cloud)
    if description.terrain is None:
        sea_bed = None if water is None else from_noise(12000, water - _SEA_DEPTH_M, 0, 12000, 0, 0)
        return Land(sea_bed, _cover(table, 0, 0, water, 1))

    points, files = _points(table, document)
    noise = table.noise or NoiseTable()
    if points is None:
        low, high, stretch = noise.base, noise.base + noise.relief, table.exaggeration or 1.0
    else:
        heights = [
            points.values.min(),
            points.values.max(),
            *(row[2] for line in table.lines for row in line),
        ]
        low, high = float(min(heights)), float(max(heights))
        water = _assumed_sea(points, low, high) if water is None and as_model else water
        stretch = table.exaggeration or (_exaggeration(points, high - low) if as_model else 1.0)

    if table.exaggeration is None and stretch > 1:  # invented crags would turn into spikes
        table = table.model_copy(update={"detail": table.detail / stretch**0.5})

    def stretched(heights: Height) -> Height:
        return _stretched(heights, low, water, stretch)

    steps = terrace_curve(low, high, table.terraces, table.seed) if table.terraces and high > low else None
    if points is None:
        shape = (noise.extent, stretched(low), noise.relief * stretch, noise.width)
        terrain = from_noise(*shape, table.detail, table.seed)
    else:
        with document.blaming("terrain"):
            terrain = _through(points, table, stretched, steps)
    if steps:
        terrain = replace(terrain, height=remapped(terrain.height, *map(stretched, steps)))
    scale = float(np.clip(terrain.extent, *_SHOWN_EXTENT_M)) / terrain.extent if as_model else 1.0
    if water is not None and high <= water < terrain.high:  # any land is invented, between the soundings
        knots = water + (terrain.high - terrain.low) * np.array([-100.0, 0.0, 100.0])
        lowered = np.minimum(knots, water + _INVENTED_LAND * (knots - water))
        terrain = replace(terrain, height=remapped(terrain.height, knots, lowered))
    cover = _cover(table, low, high, water, stretch)
    if water is not None and water > low and (table.edge == "block" or description.water is None):
        cover = replace(cover, clarity=(water - low) * stretch)
    if table.edge == "block":
        terrain = replace(terrain, base=terrain.low - _BLOCK_DEPTH * terrain.extent)
    if table.image is not None:
        overridden = document.place(("terrain", "image")) == f"{document.path}, as overridden"
        files = (*files, Path(table.image) if overridden else document.path.parent / table.image)
        with document.blaming("terrain", "image"):
            terrain = replace(
                terrain, drape=draped(files[-1], terrain.bounds, points.crs if points else None)
            )
    return Land(terrain, cover, scale, points, files, as_model)


def _assumed_sea(points: Points, low: float, high: float) -> float | None:
    """Over a deep floor the surface is drawn just above its top, so that the camera can come near."""
    if low > _SEA_FLOOR[1] or low == high or np.mean(points.values < 0) < _SEA_FLOOR[0]:
        return None
    _log.info("Heights below zero are drawn as a sea floor; see water.level.")
    return min(0.0, high + 0.15 * (high - low))


def _through(points: Points, table: TerrainTable, stretched: Stretch, steps: Curve | None) -> Terrain:
    """A raster is drawn as it is, unless the scene names a method to fit its cells with.

    The fit is to the heights that the terraces `steps` will take back to the given ones.
    """

    def smooth(heights: Floats) -> Floats:
        return np.interp(heights, steps[1], steps[0]) if steps else heights

    is_grid = points.raster is not None and min(points.raster.shape) > 1
    if is_grid and not {"method", "options"} & table.model_fields_set:
        return from_raster(
            smooth(points.filled()),
            points.bounds,
            table.detail,
            table.seed,
            stretched,
            kind=table.detail_kind,
        )
    lines = [line_through(line, points.bounds) for line in table.lines]
    for line in lines:
        line.rows[:, 2] = smooth(line.rows[:, 2])
    how = (table.method, table.options, table.detail, table.seed, stretched)
    terrain, fit = from_points(
        points.positions, smooth(points.values), *how, lines=lines, kind=table.detail_kind
    )
    if table.source is not None:
        _log.info("Terrain: %s", fit.summary)
    return terrain


def _points(table: TerrainTable, document: Document) -> tuple[Points | None, tuple[Path, ...]]:
    if table.source is None and table.points is None:
        return None, ()
    with document.blaming("terrain", "method"):
        kind = method_class(table.method)
    files = () if table.source is None else (document.resolve(table.source),)
    if files:
        with document.blaming("terrain", "source"):
            points = _read(files[0], table)
    else:
        rows = np.array(table.points, float)
        points = Points(rows[:, :2], rows[:, 2])
    with document.blaming("terrain", "options"):
        kind.Options.checked(table.method, table.options, len(points.values))
    return points, files


def _read(source: Path, table: TerrainTable) -> Points:
    known = list(inspect.signature(read_points).parameters)[1:]
    for key in table.read:
        if key not in known:
            raise InputError(f'read has no key "{key}". {suggestion(key, known)}')
    points = read_points(source, **table.read)
    if len(points.bounds) != 4 or points.values.ndim != 1:
        raise InputError(f"{source}: terrain needs three columns: x, y and height.")
    return points


def _exaggeration(points: Points, relief: float) -> float:
    extent = longest_side(points.bounds)
    if relief == 0 or extent == 0 or _LEGIBLE_RELIEF[0] <= relief / extent <= _LEGIBLE_RELIEF[1]:
        return 1.0
    wanted = float(np.clip(relief / extent, *_SHOWN_RELIEF)) * extent / relief
    factor = float(f"{wanted:.1g}")
    if wanted > 1:  # a wide range of steep mountains is low for its width, but far from flat
        wanted = min(wanted, *np.divide(_SHOWN_SLOPES, _slopes(points, extent)))
        factor = float(min(_EXAGGERATIONS, key=lambda each: abs(np.log(each / wanted))))
    if factor != 1:
        _log.info("Heights are drawn %g times as tall to show the shape; see terrain.exaggeration.", factor)
    return factor


def _slopes(points: Points, extent: float) -> tuple[float, float]:
    """Return a mean and a steep one, between neighbours among a few thousand of the points."""
    rows = (uniform(0, 40, _SLOPE_SAMPLE) * len(points.values)).astype(np.intp)
    positions, first = np.unique(points.positions[rows], axis=0, return_index=True)
    if len(positions) < 2:
        return _SHOWN_SLOPES
    heights = points.values[rows[first]]
    runs, nearest = KDTree(positions).query(positions, k=[2])
    rises = np.abs(heights - heights[nearest[:, 0]])
    steep = np.quantile(rises / np.maximum(runs[:, 0], extent / _SHOWN_CELLS), 0.97)
    return float(rises.sum() / runs.sum()) + 1e-12, float(steep) + 1e-12


def _stretched(heights: Height, low: float, water: float | None, stretch: float) -> Height:
    """Exaggerate about the water level or, without water, the lowest point."""
    return heights if stretch == 1 else heights * stretch + (1 - stretch) * (low if water is None else water)


def _cover(table: TerrainTable, low: float, high: float, water: float | None, stretch: float) -> Cover:
    """Only mountains get bare tops and snow: ground that rises far above its valleys."""
    valley = low if water is None else max(low, water)
    trees = valley + max(0.42 * (high - valley), 500.0) if table.tree_line is None else table.tree_line
    snow = valley + max(0.72 * (high - valley), 1200.0) if table.snow_line is None else table.snow_line
    if high <= 0 and table.snow_line is None:  # a sea floor
        snow = high + max(high - low, 1200.0)
    trees, snow, foot, summit = (
        _stretched(line, low, water, stretch) for line in (trees, snow, valley, high)
    )
    return Cover(trees, snow, water, foot, summit, high - valley > _MOUNTAIN_M)
