"""Contours: their interval, their lines, and where their labels go."""

import math
from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator

from proc.checks import Floats
from proc.errors import InputError
from proc.render.map.plan import Plan
from proc.render.map.rounding import multiples, round_steps, written

MAX_LEVELS = 1000

_LEVELS = (6, 40)  # the fewest and the most, when the interval is not given
_USUAL_GAP = 6.0  # points between lines on an average slope
_LABEL_GAP = 62.0  # points between labels, and three times that between two of one height


@dataclass(frozen=True)
class Label:
    text: str
    level: float
    centre: Floats  # in pixels
    angle: float  # degrees anticlockwise


class Contours:
    """Lengths in points grow with the page: `point` is one of them in pixels."""

    def __init__(self, plan: Plan, low: float, high: float, interval: float | None, point: float) -> None:
        self._plan, self._point, self._range = plan, point, (low, high)
        if interval is None:
            slope = np.hypot(*np.gradient(plan.overview, *plan.coarse_pixel[::-1]))
            gap = _USUAL_GAP * point * plan.pixel[0] * np.average(slope, weights=plan.known + 1e-9)
            least = np.clip(gap, (high - low) / _LEVELS[1], (high - low) / _LEVELS[0])
            interval = next(round_steps(float(least) / 1.3))
        elif high - low > MAX_LEVELS * interval:
            raise InputError(
                f"map.interval {interval:g} gives over {MAX_LEVELS:,} contours from {low:g} to {high:g}."
            )
        self.interval = interval
        self.bold_every = 4 if f"{interval:e}".startswith(("5.0", "2.5")) else 5

    def lines(self, heights: Floats, rise: Floats) -> Floats:
        """Return the share of each pixel that ink covers. `rise` is the slope in metres a pixel."""
        levels = np.rint(heights / self.interval)
        bold = levels % self.bold_every == 0
        # Lowered a little, so that a terrace exactly on a level has a line at its edge, not all over it.
        covered = stroke(
            heights - (levels - 1e-3) * self.interval, rise, np.where(bold, 1.05, 0.6) * self._point
        )
        gaps = self.interval * np.where(bold, self.bold_every, 1) / (rise + 1e-300) / self._point
        return covered * np.where(bold, 0.72, 0.5) * np.clip(gaps / 2 - 0.5, 0, 1)  # crowded lines fade

    def labels(self, taken: Floats, shore: float) -> list[Label]:
        """Choose straight stretches on gentle slopes, clear of each other and of the pixels `taken`."""
        plan, point = self._plan, self._point
        levels = multiples(self.interval * self.bold_every, *self._range)
        levels = levels if len(levels) > 2 else multiples(self.interval, *self._range)
        levels = [level for level in levels if abs(level - shore) > 0.1 * self.interval]
        scale = plan.coarse_pixel / plan.pixel
        x, y = (
            (np.arange(count) + 0.5) * step
            for count, step in zip(plan.overview.shape[::-1], scale, strict=True)
        )
        tracer = contour_generator(x, y, np.ma.masked_where(plan.known < 0.9, plan.overview))
        crowding = np.hypot(*np.gradient(plan.overview))
        crowding /= crowding.mean() + 1e-300
        found = []
        for level in levels:
            text = written(level, self.interval)
            for line in tracer.lines(level):
                for bend, centre, angle in _stretches(np.asarray(line), (3.2 * len(text) + 5) * point):
                    if (centre > 18 * point).all() and (centre < np.subtract(plan.size, 18 * point)).all():
                        column, row = (centre / scale).astype(int)
                        found.append((bend + 0.05 * crowding[row, column], Label(text, level, centre, angle)))
        chosen: list[Label] = []
        centres, heights = np.empty((0, 2)), np.empty(0)
        for _, label in sorted(found, key=lambda pair: pair[0]):
            room = np.where(heights == label.level, 3, 1) * _LABEL_GAP * point
            clear = not len(taken) or np.hypot(*(taken - label.centre).T).min() > 30 * point
            if clear and (np.hypot(*(centres - label.centre).T) > room).all():
                chosen.append(label)
                centres, heights = np.vstack([centres, label.centre]), np.append(heights, label.level)
        return chosen


def stroke(offsets: Floats, rise: Floats, width: Floats | float) -> Floats:
    """The cover of a line of `width` pixels along the zero of `offsets`, which change by `rise` a pixel."""
    wide = np.maximum(width, 1)
    return np.clip(wide / 2 + 0.5 - np.abs(offsets) / (rise + 1e-300), 0, 1) * width / wide


def _stretches(line: Floats, half: float) -> list[tuple[float, Floats, float]]:
    """Return the bend, centre and upright angle of the parts of a line that could carry a label."""
    along = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    if along[-1] < 5 * half:
        return []
    at = np.arange(half, along[-1] - half, half / 2)[:, None] + np.linspace(-half, half, 7)
    parts = np.stack([np.interp(at, along, axis) for axis in line.T], axis=-1)
    bends = np.abs(parts - np.linspace(parts[:, 0], parts[:, -1], 7, axis=1)).max(axis=(1, 2)) / half
    chords = parts[:, -1] - parts[:, 0]
    return [
        (bend, part[3], (90 - math.degrees(math.atan2(chord[1], chord[0]))) % 180 - 90)
        for bend, part, chord in zip(bends, parts, chords, strict=True)
        if bend < 0.22 and math.hypot(*chord) > 1.6 * half
    ]
