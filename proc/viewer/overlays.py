"""The debug views of a fit: a raster of values, laid over the ground in false colour."""

from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

import moderngl
import numpy as np

from proc.checks import Floats
from proc.errors import InputError
from proc.field import lattice
from proc.gl.context import Context
from proc.gl.program import Rectangle
from proc.gl.textures import Target, texture
from proc.interpolate import fit
from proc.io import Points
from proc.render.stage import Shot, Stage
from proc.render.view import View
from proc.scene import Scene
from proc.scene.tables.terrain import TerrainTable
from proc.terrain.lines import line_through
from proc.viewer.worker import Worker

VIEWS = {"picture": "Picture", "layers": "Layers", "variance": "Kriging variance", "steps": "Step count"}

_METHODS = {"layers": "layered", "variance": "kriging"}
_NODES = {"layers": 512, "variance": 256}  # along the longer side
_MOST_POINTS = {"layers": 2_000_000, "variance": 200_000}
_RAMPS = {
    "layers": ((20, 60, 160), (110, 170, 225), (245, 245, 240), (245, 150, 80), (170, 20, 40)),
    "variance": ((20, 15, 70), (95, 40, 150), (205, 70, 110), (250, 150, 50), (250, 245, 150)),
}


@dataclass(frozen=True)
class Sheets:
    """Grids over `bounds`, row 0 in the north, and the values at the two ends of each one's colours."""

    grids: Floats
    limits: list[tuple[float, float]]
    bounds: tuple[float, ...]


class Overlays:
    def __init__(self, context: Context) -> None:
        self._context, self.worker = context, Worker()
        self.view, self.layer = "picture", 2
        self.sheets: Sheets | None = None
        self.problem = ""
        self._asked: tuple[str, Points | None, Any] = ("picture", None, None)
        self._uploaded: tuple[Any, ...] = ()
        self._texture: Any = None

    @property
    def ramp(self) -> tuple[tuple[int, int, int], ...]:
        return _RAMPS[self.view]

    @property
    def index(self) -> int:
        """Of the sheet in view."""
        return min(self.layer, len(self.sheets.grids) - 1) if self.sheets else 0

    def advance(self, scene: Scene) -> bool:
        """Follow the view and the scene. True if the picture must be drawn again."""
        table = scene.description.terrain
        asked = (self.view, scene.points, table and (table.method, table.options, table.lines))
        if asked != self._asked:
            self.sheets = self.sheets if self.view == self._asked[0] else None
            self._asked, self.problem = asked, ""
            if self.view in _METHODS:
                self.worker.submit(partial(sheets_of, self.view, scene.points, table))
        job = self.worker.finished()
        if job and not job.outdated and self.view in _METHODS:
            self.sheets, self.problem = job.result, str(job.error or "")
        shown = (self.view, id(self.sheets), self.index)
        if shown == self._uploaded:
            return False
        self.release()
        self._uploaded = shown
        if self.sheets:
            low, high = self.sheets.limits[self.index]
            grid = ((self.sheets.grids[self.index, ::-1] - low) / (high - low)).astype(np.float32)
            self._texture = texture(self._context.gl, grid.shape[::-1], 1, grid)
        return True

    def __call__(
        self, stage: Stage, shot: Shot, ranges: Target, picture: Target, band: Rectangle | None
    ) -> None:
        if self.sheets is None or self._texture is None:
            return
        scene = stage.scene
        frame: Any = SimpleNamespace(size=picture.size, frame=picture.size, corner=(0, 0))
        low, high = (np.reshape(self.sheets.bounds, (2, 2)) - scene.origin[:2]) * scene.scale
        inputs = {
            **View(shot.camera, scene.staged(shot.camera.position), frame, None).inputs(0),
            "ranges": ranges.texture,
            "size": picture.size,
            "sheet": self._texture,
            "sheet_box": (*low, *(high - low)),
            "ramp": np.array(self.ramp) / 255,
        }
        with self._context.blending(
            moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ZERO, moderngl.ONE
        ):
            self._context.program("passes/overlay.frag").draw(picture.framebuffer, inputs, band)

    def release(self) -> None:
        if self._texture:
            self._texture.release()
        self._texture, self._uploaded = None, ()


def sheets_of(view: str, points: Points | None, table: TerrainTable | None) -> Sheets:
    """Fit the terrain's points by the view's method, with the scene's options if it is the scene's too."""
    method = _METHODS[view]
    if points is None or table is None or not np.ptp(np.reshape(points.bounds, (2, 2)), axis=0).all():
        raise InputError("This view needs a terrain whose points span an area.")
    if len(points) > _MOST_POINTS[view]:
        raise InputError(f"This view takes up to {_MOST_POINTS[view]:,} points, not {len(points):,}.")
    positions, heights = points.positions, points.values
    if table.lines:
        along = np.concatenate([line_through(line, points.bounds).rows for line in table.lines])
        along = np.unique(along, axis=0)
        positions, heights = np.vstack([positions, along[:, :2]]), np.append(heights, along[:, 2])
    fitted: Any = fit(positions, heights, method, **table.options if table.method == method else {})
    span = np.ptp(np.reshape(points.bounds, (2, 2)), axis=0)[::-1]
    shape = np.maximum(np.round(_NODES[view] * span / span.max()), 2).astype(int).tolist()
    if view == "variance":
        deviation = np.sqrt(fitted.variance.grid(shape, points.bounds))
        return Sheets(deviation[None], [(0.0, float(np.quantile(deviation, 0.99)) or 1.0)], points.bounds)
    nodes = lattice.nodes(lattice.axes(2, shape, points.bounds), 0, shape[0] * shape[1])
    grids = (fitted._stack.each_layer(nodes) * fitted._stack.spread).reshape(-1, *shape)
    tops = [float(np.quantile(np.abs(grid), 0.998)) or float(np.abs(grid).max()) or 1.0 for grid in grids]
    return Sheets(grids, [(-top, top) for top in tops], points.bounds)
