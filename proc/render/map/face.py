"""All that lies inside a map's frame: relief, contours, the shore and the sample points."""

import numpy as np
from PIL import Image
from scipy.spatial import KDTree

from proc.checks import Floats
from proc.progress import Advance
from proc.render.map.contours import Contours, Label, stroke
from proc.render.map.pen import INK, PAPER, Colour, Pen
from proc.render.map.plan import Layer, Plan
from proc.render.map.relief import Relief
from proc.render.map.rounding import round_steps, written
from proc.scene.tables.map import MapTable

BROWN, BLUE, RED = (104, 66, 40), (22, 66, 112), (168, 32, 36)

_USUAL_POINTS = 5000  # more would hide the land
_NAMED_POINTS = 60  # so few get their heights written beside them
_STRIP_PIXELS = 2**20
_LABEL_SIZE = 9.5
_WASH = 0.8  # by which land that is only extrapolated fades


class Face:
    def __init__(self, plan: Plan, table: MapTable, water: float | None, point: float) -> None:
        self.plan, self._point = plan, point
        self.relief = relief = Relief(plan, table, water)
        traced = table.interval != 0 and np.ptp(plan.overview) > 1e-6 * (relief.high - relief.low)
        self.contours = Contours(plan, relief.low, relief.high, table.interval, point) if traced else None
        self.marks, self._values = np.empty((0, 2)), np.empty(0)
        self.has_voids = plan.points is not None and plan.points.raster is not None
        if (points := plan.points) is not None:
            usual = points.raster is None and len(points) <= _USUAL_POINTS
            if usual if table.points is None else table.points:
                places = plan.placed(points.positions)
                inside = ((places > -0.01) & (places < np.add(plan.size, 0.01))).all(axis=1)
                self.marks, self._values = places[inside], points.values[inside]
        spacing = np.sqrt(np.prod(plan.size) / max(len(self.marks), 1))
        self._radius = float(np.clip(0.065 * spacing, 0.8 * point, 2.4 * point))

    def draw(self, pen: Pen, corner: tuple[int, int], advance: Advance) -> None:
        """`advance` counts shares of the whole."""
        width, height = self.plan.size
        named = self.marks[: len(self.marks) * (len(self.marks) <= _NAMED_POINTS)]
        labels = self.contours.labels(named, self.relief.shore) if self.contours else []
        tree, rows = KDTree(self.marks) if len(self.marks) else None, max(_STRIP_PIXELS // width, 1)
        for top in range(0, height, rows):
            colours = self._strip(top, min(top + rows, height), labels, tree, pen)
            pixels = np.rint(255 * colours.clip(0, 1)).astype(np.uint8)
            pen.page.paste(Image.fromarray(pixels), (corner[0], corner[1] + top))
            advance(len(pixels) / height)
        for label in labels:
            ink = BROWN if label.level > self.relief.shore else BLUE
            pen.text(
                label.text, label.centre + corner, _LABEL_SIZE, ink, align=0.5, angle=label.angle, halo=True
            )
        step = min(next(round_steps((self.relief.high - self.relief.low) / 1000)), 1.0)
        step = 1.0 if (self._values % 1 == 0).all() else step
        written_at = np.empty((0, 2))
        for place, value in zip(named, self._values, strict=False):
            at = np.array([place[0], np.clip(place[1], 7 * pen.point, height - 7 * pen.point)])
            text, leftward = written(value, 10 ** np.floor(np.log10(step))), at[0] > width - 45 * pen.point
            at[0] += (pen.width(text, _LABEL_SIZE) / 2 + 5 * pen.point) * (-1 if leftward else 1)
            if (np.abs(written_at - at) / pen.point > (30, 10)).any(axis=1).all():
                pen.text(text, at + corner, _LABEL_SIZE, INK, align=0.5, halo=True)
                written_at = np.vstack([written_at, at])

    def _strip(self, top: int, bottom: int, labels: list[Label], tree: KDTree | None, pen: Pen) -> Layer:
        plan, relief, bordered = self.plan, self.relief, self.plan.heights(top, bottom)
        heights = bordered[1:-1, 1:-1]
        east, north = (
            (bordered[1:-1, 2:] - bordered[1:-1, :-2]) / 2,
            (bordered[:-2, 1:-1] - bordered[2:, 1:-1]) / 2,
        )
        colours, rise = (
            relief.shaded(heights, east / plan.pixel[0], north / plan.pixel[1], top),
            np.hypot(east, north),
        )
        if self.contours:
            lines = self.contours.lines(heights, rise) * (np.abs(heights - relief.shore) > 2 * rise)
            for label in labels:
                _break_under(lines, label, top, pen)
            _ink(colours, BROWN, lines * (heights > relief.shore))
            _ink(colours, BLUE, 0.8 * lines * (heights <= relief.shore) * relief.has_sea_floor)
        if np.isfinite(relief.shore):
            _ink(colours, BLUE, 0.85 * stroke(heights - relief.shore, rise, 0.9 * self._point))
        unknown = 1 - plan.enlarged(plan.known, top, bottom)
        _ink(colours, PAPER, np.clip(3 * unknown - 1, 0, 1) if self.has_voids else _WASH * unknown)
        if tree is not None:
            centres = np.stack(np.meshgrid(np.arange(plan.size[0]), np.arange(top, bottom)), axis=-1) + 0.5
            away = tree.query(centres, distance_upper_bound=1.5 * self._radius + 1)[0]
            _ink(colours, PAPER, 0.7 * np.clip(1.45 * self._radius + 0.5 - away, 0, 1) * (self._radius > 1.5))
            _ink(
                colours,
                RED,
                np.clip(self._radius + 0.5 - away, 0, 1) * min(self._radius / self._point / 1.3, 1),
            )
        return colours


def _ink(colours: Layer, ink: Colour, cover: Floats | Layer) -> None:
    colours += cover[..., None].astype(np.float32) * (np.array(ink, np.float32) / 255 - colours)


def _break_under(lines: Floats, label: Label, top: int, pen: Pen) -> None:
    half, turn = pen.width(label.text, _LABEL_SIZE) / 2 + 2 * pen.point, np.radians(label.angle)
    centre = label.centre - (0, top)
    low, high = (np.clip(centre + side * 1.5 * half, 0, lines.shape[::-1]).astype(int) for side in (-1, 1))
    x, y = np.arange(low[0], high[0]) + 0.5 - centre[0], np.arange(low[1], high[1])[:, None] + 0.5 - centre[1]
    along, across = x * np.cos(turn) - y * np.sin(turn), x * np.sin(turn) + y * np.cos(turn)
    lines[low[1] : high[1], low[0] : high[0]] *= (np.abs(along) > half) | (np.abs(across) > 4.5 * pen.point)
