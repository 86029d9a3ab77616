"""The points that are on screen: where each is, and which of them the mouse is over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from proc.checks import Floats
from proc.viewer.groups import Group
from proc.viewer.lens import Lens

GRAB = 10.0  # pixels from a handle within which it is picked
ARM = 46.0  # pixels from a selected point to the tips of its axes

_ALL_UP_TO = 400  # points of a group; of more, only those around the mouse are shown
_AROUND, _MOST_AROUND = 130.0, 150
_PROJECTED = 20_000
_BEHIND = 1.04  # of the range to the ground, beyond which a point is hidden
_SKY = 1e20


@dataclass(frozen=True)
class Sight:
    """What the picture shows. `ranges` returns those to the ground, staged at `scale`, at any resolution."""

    lens: Lens
    ranges: Callable[[], Floats]
    scale: float

    def range_at(self, pixels: Floats) -> Floats:
        ranges = self.ranges()
        size = np.array(ranges.shape[::-1])
        at = np.clip(pixels / self.lens.size * size, 0, size - 1).astype(int)
        return ranges[at[..., 1], at[..., 0]].astype(float) / self.scale

    def ground_at(self, pixel: Floats) -> Floats | None:
        distance = float(self.range_at(pixel))
        return self.lens.place(self.lens.ray(pixel) * distance) if distance < _SKY else None


@dataclass(frozen=True)
class Handles:
    """Those of a group's points that are shown."""

    group: Group
    indices: np.ndarray
    pixels: Floats
    strengths: Floats  # from 0 to 1: less behind the ground, and far from the mouse in a crowd


def handles_of(group: Group, sight: Sight, mouse: Floats | None) -> Handles:
    indices, crowded = np.arange(len(group.rows)), len(group.rows) > _ALL_UP_TO
    if crowded and mouse is None:
        indices = indices[:0]
    elif len(indices) > _PROJECTED and mouse is not None:
        centre = sight.ground_at(mouse)
        if centre is None:
            indices = indices[:0]
        else:
            squares = (group.rows[:, 0] - centre[0]) ** 2 + (group.rows[:, 1] - centre[1]) ** 2
            indices = np.argpartition(squares, _PROJECTED)[:_PROJECTED]
    places = group.rows[indices] * group.gain + group.offset
    pixels, ahead = sight.lens.project(places)
    shown = (ahead > 0) & (pixels >= 0).all(axis=1) & (pixels <= sight.lens.size).all(axis=1)
    # A summit may fall between the coarse ranges, so the pixel above it counts too.
    ground = np.maximum(sight.range_at(pixels), sight.range_at(pixels - (0, 3)))
    hidden = np.linalg.norm(places - sight.lens.eye, axis=1) > _BEHIND * ground
    strengths = np.where(hidden, 0.3, 1.0)
    if crowded and mouse is not None:
        away = np.where(shown & ~hidden, np.linalg.norm(pixels - mouse, axis=1), np.inf)
        reach = min(_AROUND, np.partition(away, _MOST_AROUND)[_MOST_AROUND]) if len(away) else _AROUND
        shown, strengths = away < reach, np.clip(2.5 * (1 - away / max(reach, 1e-9)), 0, 1)
    return Handles(group, indices[shown], pixels[shown], strengths[shown])


def under(mouse: Floats, shown: list[Handles]) -> tuple[Group, int] | None:
    """Return the nearest handle within reach. One in plain sight wins over a hidden one."""
    best, found = np.inf, None
    for handles in shown:
        away = np.linalg.norm(handles.pixels - mouse, axis=1)
        costs = np.where(away < GRAB, away + GRAB * (1 - handles.strengths), np.inf)
        if len(costs) and costs.min() < best:
            best, found = costs.min(), (handles.group, int(handles.indices[costs.argmin()]))
    return found


def line_under(mouse: Floats, lens: Lens, lines: Sequence[Group]) -> Group | None:
    best, found = GRAB / 2, None
    for line in lines:
        pixels, ahead = lens.project(line.places)
        starts, runs = pixels[:-1], np.diff(pixels, axis=0)
        along = np.clip(((mouse - starts) * runs).sum(axis=1) / ((runs**2).sum(axis=1) + 1e-9), 0, 1)
        away = np.linalg.norm(starts + along[:, None] * runs - mouse, axis=1)
        if (nearest := away[(ahead[:-1] > 0) & (ahead[1:] > 0)].min(initial=np.inf)) < best:
            best, found = nearest, line
    return found


def axis_tips(lens: Lens, group: Group, index: int) -> dict[int, Floats]:
    """Return the pixel at the tip of each axis of a selected point, but for those seen end on."""
    place = group.place(index)
    pixel, ahead = lens.project(place)
    if ahead <= 0:
        return {}
    tips = lens.project(place + np.eye(3) * ARM * ahead / lens.focal)[0]
    axes = (2,) if group.is_lattice else (0, 1, 2)
    return {axis: tips[axis] for axis in axes if np.linalg.norm(tips[axis] - pixel) > 1.8 * GRAB}
