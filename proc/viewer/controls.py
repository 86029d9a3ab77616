"""Mouse and keys, turned into the shot to draw."""

from dataclasses import replace
from typing import Any

import glfw

from proc.render.stage import Shot
from proc.scene import Scene
from proc.scene.camera import Camera
from proc.scene.sun import Sun
from proc.viewer import navigation

HELP = (
    ("Drag", "orbit"),
    ("Right or Shift drag", "pan"),
    ("Wheel", "zoom"),
    ("W A S D, Q E", "fly (Shift: faster)"),
    ("F", "drag turns the head"),
    ("Arrows, Ctrl drag", "move the sun"),
    ("Space", "play or pause"),
    ("R", "reset"),
    ("P", "screenshot"),
    ("H", "hide this"),
    ("Esc", "quit"),
)

_DEGREES_PER_HEIGHT = 120.0  # for a drag over the whole window
_ZOOM_PER_NOTCH = 0.87
_FLIGHT_PER_S = 0.25  # of the distance to the point looked at
_SUN_DEGREES_PER_S = 30.0
_TAP_S = 0.08  # a key that went down and up within one frame counts for this long
_LONGEST_STEP_S = 0.25
_AXES = (
    (glfw.KEY_D, glfw.KEY_A),
    (glfw.KEY_E, glfw.KEY_Q),
    (glfw.KEY_W, glfw.KEY_S),
    (glfw.KEY_RIGHT, glfw.KEY_LEFT),
    (glfw.KEY_UP, glfw.KEY_DOWN),
)


class Controls:
    """`shot` is a new object whenever the picture should change."""

    def __init__(self, window: Any, scene: Scene) -> None:
        self._window, self._scene = window, scene
        self._held: set[int] = set()
        self._tapped: set[int] = set()
        self._drag: tuple[int, int] | None = None  # the button and the modifiers it was pressed with
        self._cursor = glfw.get_cursor_pos(window)
        self.show_help = True
        self.wants_screenshot = False
        self._reset()
        glfw.set_key_callback(window, self._on_key)
        glfw.set_mouse_button_callback(window, self._on_button)
        glfw.set_cursor_pos_callback(window, self._on_cursor)
        glfw.set_scroll_callback(window, self._on_scroll)

    def _reset(self) -> None:
        self.shot = Shot(self._scene.camera.at(0.0), self._scene.sun, 0.0)
        self.playing = self.turns_head = False
        self._on_path = True

    def advance(self, seconds: float) -> None:
        """Apply the keys that are down, and the clock."""
        if self.playing:
            time = self.shot.time + seconds
            if self._on_path and 0 < self._scene.duration < time:
                time = 0.0
            self.shot = Shot(
                self._scene.camera.at(time) if self._on_path else self.shot.camera, self.shot.sun, time
            )
        down = dict.fromkeys(self._held, min(seconds, _LONGEST_STEP_S)) | dict.fromkeys(self._tapped, _TAP_S)
        self._tapped.clear()
        *flight, turn, lift = (down.get(plus, 0.0) - down.get(minus, 0.0) for plus, minus in _AXES)
        if any(flight):
            speed = _FLIGHT_PER_S * (4 if self._held & {glfw.KEY_LEFT_SHIFT, glfw.KEY_RIGHT_SHIFT} else 1)
            self._move(navigation.flown(self.shot.camera, *(speed * part for part in flight)))
        if turn or lift:
            self._move_sun(2 * _SUN_DEGREES_PER_S * turn, _SUN_DEGREES_PER_S * lift)

    def _move(self, camera: Camera) -> None:
        self._on_path = False
        self.shot = replace(self.shot, camera=navigation.above_ground(camera, self._scene))

    def _move_sun(self, turn: float, lift: float) -> None:
        sun = self.shot.sun
        self.shot = replace(
            self.shot, sun=Sun((sun.azimuth + turn) % 360, min(max(sun.elevation + lift, -10), 90))
        )

    def _on_key(self, window: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        if action == glfw.RELEASE:
            self._held.discard(key)
        if action != glfw.PRESS:
            return
        self._held.add(key)
        self._tapped.add(key)
        match key:
            case glfw.KEY_ESCAPE:
                glfw.set_window_should_close(window, True)
            case glfw.KEY_SPACE:
                self.playing = not self.playing
            case glfw.KEY_F:
                self.turns_head = not self.turns_head
            case glfw.KEY_H:
                self.show_help = not self.show_help
            case glfw.KEY_P:
                self.wants_screenshot = True
            case glfw.KEY_R:
                self._reset()

    def _on_button(self, window: Any, button: int, action: int, modifiers: int) -> None:
        self._drag = (button, modifiers) if action == glfw.PRESS else None

    def _on_cursor(self, window: Any, x: float, y: float) -> None:
        height = max(glfw.get_window_size(window)[1], 1)  # like the cursor, not in pixels on a HiDPI screen
        right, up = (x - self._cursor[0]) / height, (self._cursor[1] - y) / height
        self._cursor = (x, y)
        if self._drag is None:
            return
        (button, modifiers), camera = self._drag, self.shot.camera
        if modifiers & glfw.MOD_CONTROL:
            self._move_sun(2 * _DEGREES_PER_HEIGHT * right, _DEGREES_PER_HEIGHT * up)
        elif button != glfw.MOUSE_BUTTON_LEFT or modifiers & glfw.MOD_SHIFT:
            self._move(navigation.panned(camera, right, up))
        else:
            turn = navigation.turned if self.turns_head else navigation.orbited
            self._move(turn(camera, _DEGREES_PER_HEIGHT * right, _DEGREES_PER_HEIGHT * up))

    def _on_scroll(self, window: Any, sideways: float, notches: float) -> None:
        self._move(navigation.zoomed(self.shot.camera, _ZOOM_PER_NOTCH**notches))
