"""Mouse and keys, turned into the shot to draw."""

import math
from dataclasses import replace

from proc.render.stage import Shot
from proc.scene import Scene
from proc.scene.camera import Camera
from proc.viewer import navigation
from proc.viewer.toolkit import imgui

Key = imgui.Key

_DEGREES_PER_HEIGHT = 120.0  # for a drag over the whole picture
_ZOOM_PER_NOTCH = 0.87
_FLIGHT_PER_S = 0.25  # of the distance to the point looked at
_SUN_DEGREES_PER_S = 30.0
_TAP_S = 0.08  # a key counts for this long in the frame in which it goes down
_LONGEST_STEP_S = 0.25
_AXES = (
    (Key.d, Key.a),
    (Key.e, Key.q),
    (Key.w, Key.s),
    (Key.right_arrow, Key.left_arrow),
    (Key.up_arrow, Key.down_arrow),
)


class Controls:
    """`shot` is a new object whenever the picture should change, and `cuts` counts its jumps."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self.cuts = scene, 0
        self._drag: tuple[int, bool, bool] | None = None  # the button, and Ctrl and Shift as it was pressed
        self.reset()

    def reset(self) -> None:
        self.shot = Shot(self._scene.camera.at(0.0), self._scene.sun, 0.0)
        self.playing = self.turns_head = self.moved_sun = False
        self.on_path = True
        self.cuts += 1

    def follow(self, scene: Scene) -> None:
        """Take an edited scene. A camera that only frames the scene by default stays where it is."""
        before, self._scene = self._scene, scene
        old, new = before.description.camera, scene.description.camera
        camera = self.shot.camera
        if (old.position, old.look_at, old.path) != (new.position, new.look_at, new.path):
            camera, self.on_path = scene.camera.at(self.shot.time), True
            self.cuts += 1
        elif old.fov != new.fov:
            camera = replace(camera, fov=scene.camera.at(self.shot.time).fov)
        self.moved_sun &= before.description.sun == scene.description.sun
        self.shot = replace(self.shot, camera=camera, sun=self.shot.sun if self.moved_sun else scene.sun)

    def seek(self, time: float) -> None:
        """Set the clock, and return to the camera's path if there is one."""
        self.on_path |= bool(self._scene.description.camera.path)
        self.cuts += 1
        self._set_clock(time)

    def stop_at(self, time: float) -> None:
        """Set the clock, and leave the camera."""
        self.playing, self.shot = False, replace(self.shot, time=time)

    def _set_clock(self, time: float) -> None:
        follows = self.on_path and self._scene.description.camera.path
        self.shot = replace(
            self.shot, camera=self._scene.camera.at(time) if follows else self.shot.camera, time=time
        )

    def advance(self, seconds: float, *, keys: bool) -> None:
        """Apply the clock and, if they are ours, the keys that are down."""
        if self.playing:
            over = self.on_path and 0 < self._scene.duration < self.shot.time + seconds
            self.cuts += over
            self._set_clock(0.0 if over else self.shot.time + seconds)
        io = imgui.get_io()
        if not keys or io.key_ctrl:
            return

        def held(key: Key) -> float:
            return (
                _TAP_S
                if imgui.is_key_pressed(key, False)
                else imgui.is_key_down(key) * min(seconds, _LONGEST_STEP_S)
            )

        *flight, turn, lift = (held(plus) - held(minus) for plus, minus in _AXES)
        if any(flight):
            speed = _FLIGHT_PER_S * (4 if io.key_shift else 1)
            self.move(navigation.flown(self.shot.camera, *(speed * part for part in flight)))
        if turn or lift:
            self._move_sun(2 * _SUN_DEGREES_PER_S * turn, _SUN_DEGREES_PER_S * lift)

    def point(self, height: float, *, free: bool) -> None:
        """Apply the mouse, over a picture of that height. A drag begins only while the mouse is `free`."""
        io, camera = imgui.get_io(), self.shot.camera
        right, up = io.mouse_delta.x / height, -io.mouse_delta.y / height
        if self._drag and (right or up):
            button, control, shift = self._drag
            if control:
                self._move_sun(2 * _DEGREES_PER_HEIGHT * right, _DEGREES_PER_HEIGHT * up)
            elif button or shift:
                self.move(navigation.panned(camera, right, up))
            else:
                turn = navigation.turned if self.turns_head else navigation.orbited
                self.move(turn(camera, _DEGREES_PER_HEIGHT * right, _DEGREES_PER_HEIGHT * up))
        if self._drag and not imgui.is_mouse_down(self._drag[0]):
            self._drag = None
        for button in range(3):
            if free and imgui.is_mouse_clicked(button):
                self._drag = (button, io.key_ctrl, io.key_shift)
        if free and io.mouse_wheel:
            self.move(navigation.zoomed(self.shot.camera, _ZOOM_PER_NOTCH**io.mouse_wheel))

    @property
    def reach(self) -> float:
        """The distance to the point looked at."""
        return math.dist(self.shot.camera.position, self.shot.camera.look_at)

    @property
    def dragging(self) -> bool:
        return self._drag is not None

    def move(self, camera: Camera) -> None:
        self.on_path = False
        self.shot = replace(self.shot, camera=navigation.above_ground(camera, self._scene))

    def _move_sun(self, turn: float, lift: float) -> None:
        sun, self.moved_sun = self.shot.sun, True
        elevation = min(max(sun.elevation + lift, -10), 90)
        self.shot = replace(
            self.shot, sun=replace(sun, azimuth=(sun.azimuth + turn) % 360, elevation=elevation)
        )
