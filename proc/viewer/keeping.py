"""The shot in the window, written into the scene's keys."""

from typing import Any

import numpy as np

from proc.render.stage import Shot
from proc.scene import Scene
from proc.viewer.groups import settled, tidy
from proc.viewer.history import State

KEYFRAME_GAP_S = 4.0
_SAME_TIME_S = 0.05


def with_sun(state: State, shot: Shot) -> State:
    """The angles replace any place and date."""
    for key in ("latitude", "longitude", "time", "zone"):
        state = state.put(("sun", key), None)
    state = state.put(("sun", "azimuth"), tidy(shot.sun.azimuth, 0.1))
    return state.put(("sun", "elevation"), tidy(shot.sun.elevation, 0.1))


def with_view(state: State, scene: Scene, shot: Shot) -> State:
    """A still camera, which overrides a path."""
    state = _posed(state, scene)
    for key, value in _pose(shot).items():
        state = state.put(("camera", key), value)
    return state


def with_keyframe(state: State, scene: Scene, shot: Shot) -> tuple[State, float]:
    """Return the state and the time of the new keyframe. At the path's end it goes after the last one."""
    path, time = list(state.get(("camera", "path"), [])), tidy(shot.time, 0.01)
    key = {"time": time, **_pose(shot)}
    if shot.camera.fov != scene.description.camera.fov:
        key["fov"] = tidy(shot.camera.fov, 0.1)
    if path and abs(path[-1]["time"] - time) < _SAME_TIME_S:
        key["time"] = time = tidy(path[-1]["time"] + KEYFRAME_GAP_S, 0.01)
    path = [*(other for other in path if abs(other["time"] - time) >= _SAME_TIME_S), key]
    state = _posed(state, scene).put(("camera", "position"), None).put(("camera", "look_at"), None)
    return state.put(("camera", "path"), sorted(path, key=lambda other: other["time"])), time


def _pose(shot: Shot) -> dict[str, Any]:
    camera = shot.camera
    grain = 1e-3 * float(np.linalg.norm(camera.look_at - camera.position))
    return {name: [tidy(part, grain) for part in getattr(camera, name)] for name in ("position", "look_at")}


def _posed(state: State, scene: Scene) -> State:
    """Write down the defaults that follow the camera."""
    if set(state.get(("sun",), {})) <= {"elevation"}:
        state = state.put(("sun", "azimuth"), tidy(scene.sun.azimuth, 0.1))
    return settled(state, scene)
