"""A value to start from, for a key or table that the scene does not have yet."""

import math
from typing import Any

import numpy as np

from proc.render.stage import Shot
from proc.scene import Scene
from proc.scene.document import Keys
from proc.viewer.groups import NOT_PLACES, stretch_of, tidy
from proc.viewer.history import State
from proc.viewer.keeping import KEYFRAME_GAP_S
from proc.viewer.schema import Spec


class Starts:
    def __init__(self, state: State, scene: Scene, shot: Shot) -> None:
        self._state, self._scene, self._shot = state, scene, shot
        self.reach = float(np.linalg.norm(shot.camera.look_at - shot.camera.position))

    def at(self, path: Keys, spec: Spec) -> Any:
        """What the scene chose for itself if that can be found, and else something in view and in range."""
        spec = spec.member_for(spec.default)
        chosen = self._chosen(path)
        if (
            spec.kind != "any"
            and spec.takes(chosen)
            and (spec.kind != "number" or spec.low <= chosen <= spec.high)
        ):
            return chosen
        if spec.default is not None:
            return spec.default
        match spec.kind:
            case "table":
                wants_points = path[0] != "terrain"
                named = (
                    name
                    for name, part in spec.fields.items()
                    if part.required or (wants_points and name == "points")
                )
                return {name: self.at((*path, name), spec.fields[name]) for name in named}
            case "vector" if spec.is_place:
                place = [tidy(part, self.reach / 1e3) for part in self._shot.camera.look_at]
                return [*place[:2], 1] if NOT_PLACES & set(path) else place
            case "list" | "vector":
                return [self.at((*path, index), spec.parts[0]) for index in range(max(spec.fewest, 1))]
            case "number" | "integer":
                return self._number(spec)
            case "choice":
                return spec.choices[0]
        return False if spec.kind == "boolean" else ""

    def _number(self, spec: Spec) -> float:
        if spec.kind == "integer" or not math.isfinite(spec.high):
            guess = max(spec.low, 1.0) if spec.high > 64 else (max(spec.low, 0) + spec.high) // 2
        elif spec.high < 1e4:
            guess = 1.0 if spec.low < 1 < spec.high / 4 else (spec.low + spec.high) / 2
        else:  # a length, or a height
            guess = self.reach / 20 if spec.low >= 0 else float(self._shot.camera.look_at[2])
        return min(max(tidy(guess, abs(guess) / 100 or 1), spec.low), spec.high)

    def _chosen(self, path: Keys) -> Any:
        scene, shot, name = self._scene, self._shot, path[-1]
        if name == "time" and len(path) > 2:  # of a new keyframe
            times = [key.get("time", 0) for key in self._state.get(path[:-2], [])] or [0]
            return tidy(shot.time if shot.time > times[-1] else times[-1] + KEYFRAME_GAP_S, 0.01)
        if name == "points" and "keyframe" in path:
            return self._state.get((*path[:-3], name))
        if not isinstance(name, str):
            return None
        gain, lift = stretch_of(scene)
        if path == ("terrain", "exaggeration"):
            return gain
        holders: dict[Any, Any] = {"sun": shot.sun, "camera": shot.camera, "terrain": scene.cover}
        holders |= {("cloud", index): each.cloud for index, each in enumerate(scene.placed)}
        holders |= {("cloud_layer", index): each for index, each in enumerate(scene.layers)}
        value = getattr(holders.get(path[0]) or holders.get(path[:2]), name, None)
        if name == "radius" and path[0] == "cloud":
            value = getattr(holders.get(path[:2]), "size", None)
        if isinstance(value, np.ndarray) and value.shape == (3,):
            return [tidy(part, self.reach / 1e3) for part in value]
        if not isinstance(value, float) or not math.isfinite(value):
            return None
        value = (value - lift) / gain if path[0] == "terrain" else value
        return tidy(value, abs(value) / 1e3 or 1)
