"""Points picked, dragged, added and deleted in the picture."""

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.errors import InputError
from proc.scene.document import Keys
from proc.viewer import groups
from proc.viewer.groups import GROUND, Group, tidy
from proc.viewer.handles import GRAB, Handles, Sight, axis_tips, handles_of, line_under, under
from proc.viewer.history import State
from proc.viewer.lens import Lens
from proc.viewer.session import Session
from proc.viewer.toolkit import imgui

_UP = np.array([0.0, 0.0, 1.0])
_SLACK = 3.0  # pixels that the mouse may slip in a click without moving the point
_FROM_ABOVE = 0.82  # the sine of the tilt beyond which a plain drag is level
_GROWTH_PER_NOTCH = 1.08
_NEW_RADIUS = 0.085  # of the picture's height


@dataclass
class _Drag:
    start: Floats  # the point's place
    pressed: Floats  # the mouse's pixel
    axis: int | None
    began: bool = False


class Sculptor:
    """`tool` is move, ground, sky or cloud. It adds to the list `target`, if there is one."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.tool, self.visible = "move", True
        self.target: Keys | None = None
        self._selected: tuple[Keys, int] | None = None
        self._drag: _Drag | None = None
        self._time = 0.0
        self.shown: list[Handles] = []
        self.hovered: tuple[Group, int] | None = None
        self.axis: int | None = None  # that is hovered or dragged

    @property
    def dragging(self) -> bool:
        return self._drag is not None

    @property
    def drags_ground(self) -> bool:
        return self.dragging and self._selected is not None and self._selected[0][0] == GROUND[0]

    def _groups(self) -> list[Group]:
        return groups.groups_of(self._session.state, self._session.scene, self._time)

    def selection(self) -> tuple[Group, int] | None:
        path, index = self._selected or ((), 0)
        found = (group for group in self._groups() if group.path == path and index < len(group.rows))
        return next(((group, index) for group in found), None) if path else None

    def choose(self, tool: str, target: Keys | None = None) -> None:
        self.tool, self.target, self.visible = tool, target, True

    def back_out(self) -> bool:
        """Give up the drag, or else the tool, or else the selection. False if there was none of them."""
        if self._drag:
            self._session.history.cancel()
            self._drag = None
        elif self.tool != "move":
            self.choose("move")
        elif self.selection():
            self._selected = None
        else:
            return False
        return True

    def delete(self) -> None:
        if selection := self.selection():
            self._change(groups.removed(self._state(selection[0]), *selection), "delete a point")
            self._selected = None

    def place(self, row: list[float]) -> None:
        if selection := self.selection():
            self._change(groups.moved(self._state(selection[0]), *selection, row), "move a point")

    def resize(self, group: Group, index: int, *, factor: float = 1.0, radius: float | None = None) -> None:
        state = self._session.state
        if (radii := groups.radii_of(state, self._session.scene, group)) is not None:
            self._change(
                groups.resized(state, group, radii, index, radius or radii[index] * factor), "resize a point"
            )

    def _state(self, group: Group | None = None) -> State:
        state, scene = self._session.state, self._session.scene
        return groups.pinned(state, scene) if group is None or group.is_ground else state

    def _change(self, state: State, name: str) -> None:
        self._session.history.change(state, name)

    def point(self, sight: Sight, mouse: Floats, time: float, *, free: bool) -> bool:
        """Apply the mouse, which is `free` if it is over the picture. True if it was used here."""
        self._time, io = time, imgui.get_io()
        if self._drag:
            self._follow(sight.lens, mouse, self._drag)
            self._drag = self._drag if imgui.is_mouse_down(0) else None
            return True
        self.hovered = self.axis = None
        if not (free and self.visible):
            return False
        self.hovered = under(mouse, [handles_of(group, sight, mouse) for group in self._groups()])
        if selection := self.selection():
            tips = axis_tips(sight.lens, *selection)
            self.axis = next((axis for axis, tip in tips.items() if np.linalg.norm(tip - mouse) < GRAB), None)
            self.hovered = self.hovered if self.axis is None else selection
        if io.mouse_wheel and io.key_ctrl and (chosen := self.hovered or selection):
            self.resize(*chosen, factor=_GROWTH_PER_NOTCH**io.mouse_wheel)
            return True
        if not imgui.is_mouse_clicked(0):
            if (
                imgui.is_mouse_released(0)
                and io.mouse_drag_max_distance_sqr[0] < _SLACK**2
                and not self.hovered
            ):
                self._selected = None
            return False
        if self.hovered:
            self._selected = (self.hovered[0].path, self.hovered[1])
        elif self.tool == "move" or io.key_ctrl or io.key_shift:
            return False
        else:
            self._add(sight, mouse)
        if selection := self.selection():
            self._drag = _Drag(selection[0].place(selection[1]), mouse, self.axis)
        return True

    def look(self, sight: Sight, mouse: Floats | None) -> None:
        """Find the handles to draw. A crowd of ground points stays out of the way of a cloud's drag."""
        mouse = None if self.dragging and not self.drags_ground else mouse
        self.shown = [handles_of(group, sight, mouse) for group in self._groups()] if self.visible else []

    def _follow(self, lens: Lens, mouse: Floats, drag: _Drag) -> None:
        drag.began |= bool(np.linalg.norm(mouse - drag.pressed) > _SLACK)
        selection, io = self.selection(), imgui.get_io()
        if selection is None or not drag.began or not imgui.is_mouse_pos_valid():
            return
        (group, index), forward = selection, lens.axes[2]
        axis = 2 if group.is_lattice or io.key_ctrl else drag.axis
        level = io.key_shift or abs(forward[2]) > _FROM_ABOVE

        def at(pixel: Floats) -> Floats:
            if axis is not None:
                return lens.on_line(pixel, drag.start, np.eye(3)[axis])
            return lens.on_plane(pixel, drag.start, _UP if level else np.cross(_UP, lens.axes[0]))

        move = at(mouse) - at(drag.pressed)
        grain = float(np.linalg.norm(drag.start - lens.eye)) / lens.focal / 2
        still = group.row_at(drag.start)
        row = [
            tidy(now, grain / gain) if abs(step) > 1e-3 * grain else _plain(was)
            for now, was, step, gain in zip(
                group.row_at(drag.start + move), still, move, group.gain, strict=True
            )
        ]
        if not np.array_equal(row, group.rows[index]):
            self.place(row)

    def _add(self, sight: Sight, mouse: Floats) -> None:
        {"ground": self._add_ground, "sky": self._add_sky, "cloud": self._add_cloud}[self.tool](sight, mouse)

    def _add_ground(self, sight: Sight, mouse: Floats) -> None:
        state, scene, place = self._state(), self._session.scene, sight.ground_at(mouse)
        if state.get(("terrain",)) is None or scene.terrain is None:
            raise InputError("This scene has no terrain. Add one in its panel.")
        if place is None:
            raise InputError("Click on the ground to add a point to it.")
        if scene.points is None and state.get(GROUND) is None:
            state = groups.noise_as_points(state, scene)
            logging.getLogger("proc").info(
                "The terrain's noise is now a lattice of points. Ctrl+Z undoes that."
            )
        if (group := groups.ground_of(state, scene)) is None:
            raise InputError("The terrain's points are still being read.")
        place[2] = scene.terrain.height(place[:2])
        row, named = (
            _row(sight.lens, place, group),
            [each for each in group.lines if each.path == self.target],
        )
        if line := (named[0] if named else line_under(mouse, sight.lens, group.lines)):
            state, index = groups.inserted(state, line, row)
            self._change(state, "add a point")
            self._selected = (line.path, index)
        else:
            self._append(
                state, group, row, int(np.linalg.norm(group.rows[:, :2] - place[:2], axis=1).argmin())
            )

    def _add_sky(self, sight: Sight, mouse: Floats) -> None:
        lens, selection, skies = sight.lens, self.selection(), [g for g in self._groups() if not g.is_ground]
        target = self.target or (selection[0].path if selection and not selection[0].is_ground else None)
        own = [group for group in skies if group.path == target]
        guides = own or [group for group in skies if target is None or group.path[:2] == target[:2]]
        if not guides:
            return self._add_cloud(sight, mouse)
        aways = [
            np.where(ahead > 0, np.linalg.norm(pixels - mouse, axis=1), np.inf)
            for pixels, ahead in (lens.project(g.places) for g in guides)
        ]
        nearest = int(np.argmin([away.min() for away in aways]))
        group, like = guides[nearest], int(aways[nearest].argmin())
        row = _row(lens, lens.on_plane(mouse, group.place(like), lens.axes[2]), group)
        if target is None or own:
            self._append(self._session.state, group, row, like)
        else:
            self._change(self._session.state.put(target, [row]), "add a point")
            self._selected = (target, 0)

    def _add_cloud(self, sight: Sight, mouse: Floats) -> None:
        lens, scene = sight.lens, self._session.scene
        state = groups.settled(self._session.state, scene)
        distance = min(lens.distance, 0.75 * float(sight.range_at(mouse)))
        place, radius = (
            lens.place(lens.ray(mouse) * distance),
            _NEW_RADIUS * lens.size[1] / lens.focal * distance,
        )
        index = len(state.get(("cloud",), []))
        row = [tidy(part, radius / 100) for part in place - scene.wind * self._time]
        table = {"points": [row], "radius": tidy(radius, radius / 20), "seed": index}
        self._change(state.put(("cloud", index), table), "add a cloud")
        self._selected = (("cloud", index, "points"), 0)
        self.choose("sky")

    def _append(self, state: State, group: Group, row: list[float], like: int) -> None:
        self._change(groups.added(state, group, row, like), "add a point")
        self._selected = (group.path, len(group.rows))


def _row(lens: Lens, place: Floats, group: Group) -> list[float]:
    grain = float(np.linalg.norm(place - lens.eye)) / lens.focal / 2
    return [tidy(part, grain / gain) for part, gain in zip(group.row_at(place), group.gain, strict=True)]


def _plain(value: Any) -> float:
    """A coordinate that has not moved, without the last bits that the way to the screen and back cost it."""
    number = float(f"{value:.13g}")
    return int(number) if number.is_integer() else number
