"""Handles, and the selected point's axes, radius and plumb line, drawn over the picture."""

from typing import Any

import numpy as np

from proc.checks import Floats
from proc.viewer import groups
from proc.viewer.groups import Group
from proc.viewer.handles import axis_tips
from proc.viewer.lens import Lens
from proc.viewer.sculpting import Sculptor
from proc.viewer.session import Session
from proc.viewer.theme import packed
from proc.viewer.toolkit import imgui

_Colour = tuple[float, float, float]

_GROUND, _SKY, _CLEAR = (1.0, 0.74, 0.22), (0.22, 0.68, 1.0), (1.0, 0.38, 0.55)
_AXES = ((0.96, 0.33, 0.30), (0.42, 0.85, 0.35), (0.35, 0.60, 1.0))
_WHITE, _SHADE = (1.0, 1.0, 1.0), (0.02, 0.03, 0.05)


def draw(sculptor: Sculptor, session: Session, lens: Lens, corner: Floats) -> None:
    """`corner` is the picture's top left in the window."""
    pen = imgui.get_background_draw_list()
    for line in (handles.group for handles in sculptor.shown if handles.group.is_line):
        pixels, ahead = lens.project(line.places)
        ends = np.clip(pixels + corner, -1e6, 1e6).tolist()
        for k in np.flatnonzero((ahead[:-1] > 0) & (ahead[1:] > 0)):
            pen.add_line(ends[k], ends[k + 1], packed(*_GROUND, 0.55), 1.3)
    for handles in sculptor.shown:
        colour, size = _colour(handles.group), 4.0 if len(handles.group.rows) <= 200 else 3.0
        for pixel, strength in zip(
            (handles.pixels + corner).tolist(), handles.strengths.tolist(), strict=True
        ):
            _dot(pen, pixel, size if strength > 0.5 else size - 1, colour, strength)
    if not sculptor.visible:
        return
    selection = sculptor.selection()
    for chosen in (sculptor.hovered if not sculptor.dragging else None, selection):
        if chosen:
            _emphasis(pen, session, lens, corner, *chosen)
    if selection:
        group, index = selection
        pixel = lens.project(group.place(index))[0] + corner
        for axis, tip in axis_tips(lens, group, index).items():
            _arrow(pen, pixel, tip + corner, _WHITE if axis == sculptor.axis else _AXES[axis])


def _colour(group: Group) -> _Colour:
    return _GROUND if group.is_ground else _SKY if group.path[-1] == "points" else _CLEAR


def _dot(pen: Any, pixel: Any, radius: float, colour: _Colour, strength: float = 1.0) -> None:
    pen.add_circle_filled(pixel, radius + 1.3, packed(*_SHADE, 0.7 * strength), 10)
    pen.add_circle_filled(pixel, radius, packed(*colour, strength), 10)


def _emphasis(pen: Any, session: Session, lens: Lens, corner: Floats, group: Group, index: int) -> None:
    if index >= len(group.rows):
        return
    place, terrain = group.place(index), session.scene.terrain
    pixel, ahead = lens.project(place)
    if ahead <= 0:
        return
    centre = (pixel + corner).tolist()
    if (radii := groups.radii_of(session.state, session.scene, group)) is not None:
        pen.add_circle(
            centre, min(float(radii[index] / ahead * lens.focal), 4e3), packed(*_colour(group), 0.85), 64, 1.5
        )
    if terrain and not group.is_ground:  # it tells how far off the point is
        foot, foot_ahead = lens.project(np.array([*place[:2], terrain.height(place[:2])]))
        if foot_ahead > 0:
            pen.add_line(centre, (foot + corner).tolist(), packed(*_WHITE, 0.45), 1.0)
            pen.add_ellipse((foot + corner).tolist(), (6, 2.5), packed(*_WHITE, 0.7))
    _dot(pen, centre, 6.5, _WHITE)
    pen.add_circle_filled(centre, 4.2, packed(*_colour(group)))


def _arrow(pen: Any, start: Floats, tip: Floats, colour: _Colour) -> None:
    along = (tip - start) / np.linalg.norm(tip - start)
    across = np.array([-along[1], along[0]])
    for grow, ink in ((1.2, packed(*_SHADE, 0.55)), (0.0, packed(*colour))):
        pen.add_line((start + 9 * along).tolist(), (tip - 4 * along).tolist(), ink, 2 + 2 * grow)
        base, half = tip - (5 + grow) * along, (5 + 1.6 * grow) * across
        pen.add_triangle_filled(
            (tip + (7 + 2 * grow) * along).tolist(), (base + half).tolist(), (base - half).tolist(), ink
        )
