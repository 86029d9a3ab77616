"""A value to start from, for a key or table that the scene does not have yet."""

import math
from typing import Any

import numpy as np

from proc.render.stage import Shot
from proc.scene import Scene
from proc.scene.document import Keys
from proc.scene.materials import materials_of
from proc.viewer.groups import LINES, NOT_PLACES, stretch_of, tidy
from proc.viewer.history import State
from proc.viewer.keeping import KEYFRAME_GAP_S
from proc.viewer.schema import Spec

_SUMMER_DAY = "2025-06-21T16:00:00Z"
_FLOODED = 0.12  # the share of the land that new water covers


class Starts:
    def __init__(self, state: State, scene: Scene, shot: Shot) -> None:
        self._state, self._scene, self._shot = state, scene, shot
        self.reach = float(np.linalg.norm(shot.camera.look_at - shot.camera.position))
        self.is_located = scene.points is not None and scene.points.crs is not None

    def at(self, path: Keys, spec: Spec) -> Any:
        """What the scene chose for itself if that can be found, and else something in view and in range."""
        spec = spec.member_for(spec.default)
        chosen, terrain = self.chosen(path), self._scene.terrain
        if path == ("water",) and terrain and terrain.low > 0:  # at its default level it would not show
            gain, lift = stretch_of(self._scene)
            level = (float(np.quantile(terrain.survey[:, 2], _FLOODED)) - lift) / gain
            return {"level": tidy(level, (terrain.high - terrain.low) / gain / 200 or 1)}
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
                points = spec.fields.get("points")
                wanted = ("points", "radius") if points and points.holds and path[0] != "terrain" else ()
                named = (name for name, part in spec.fields.items() if part.required or name in wanted)
                return {name: self.at((*path, name), spec.fields[name]) for name in named}
            case "vector" if spec.is_place:
                return [tidy(part, self.reach / 1e3) for part in self._place(path)]
            case "list" | "vector":
                return [self.at((*path, index), spec.parts[0]) for index in range(max(spec.fewest, 1))]
            case "number" | "integer":
                return self._number(spec)
            case "choice":
                return spec.choices[0]
        return False if spec.kind == "boolean" else _SUMMER_DAY if path == ("sun", "time") else ""

    def _place(self, path: Keys) -> Any:
        """In the middle of the view: on the ground for a line, and else in the air."""
        camera, terrain = self._shot.camera, self._scene.terrain
        place = camera.look_at.copy()
        if NOT_PLACES & set(path):
            return (*place[:2], 1)
        if path[-1] == "wave":  # a step, not a place
            return (self.reach / 20, 0, 0)
        if terrain and path[:2] == LINES:
            place += camera.axes[0] * terrain.extent * (0.1 if path[-1] else -0.1)
            gain, lift = stretch_of(self._scene)
            place[2] = (terrain.height(place[:2]) - lift) / gain
        elif terrain:
            place[2] = max(place[2], float(terrain.height(place[:2])) + self.reach / 12)
        return place

    def _number(self, spec: Spec) -> float:
        if spec.kind == "integer" or not math.isfinite(spec.high):
            guess = max(spec.low, 1.0) if spec.high > 64 else (max(spec.low, 0) + spec.high) // 2
        elif spec.high < 1e4:
            guess = 1.0 if spec.low < 1 < spec.high / 4 else (spec.low + spec.high) / 2
        else:  # a length, or a height
            guess = self.reach / 20 if spec.low >= 0 else float(self._shot.camera.look_at[2])
        return min(max(tidy(guess, abs(guess) / 100 or 1), spec.low), spec.high)

    def chosen(self, path: Keys) -> Any:
        """Return what the scene goes by for a key that it leaves out, or None if that is not known."""
        scene, shot, name = self._scene, self._shot, path[-1]
        if name == "time" and len(path) > 2:  # of a new keyframe
            times = [key.get("time", 0) for key in self._state.get(path[:-2], [])] or [0]
            return tidy(shot.time if shot.time > times[-1] else times[-1] + KEYFRAME_GAP_S, 0.01)
        if (
            name in ("points", "radius")
            and "keyframe" in path
            and (own := self._state.get((*path[:-3], name)))
        ):
            return own
        if not isinstance(name, str):
            return None
        gain, lift = stretch_of(scene)
        if path == ("terrain", "exaggeration"):
            return gain
        if path == ("map", "bounds") and scene.terrain:
            return [tidy(edge, scene.terrain.extent / 1e3) for edge in scene.terrain.bounds]
        if path[0] == "materials":
            usual = "alpine" if scene.cover.mountainous else "temperate"
            return usual if name == "preset" else materials_of(scene.description, scene.cover).get(name)
        if path[0] == "terrain" and name in ("tree_line", "snow_line"):
            height = (materials_of(scene.description, scene.cover)[name] - lift) / gain
            return tidy(height, abs(height) / 1e3 or 1)
        holders: dict[Any, Any] = {"sun": shot.sun, "camera": shot.camera}
        holders |= {("cloud", index): each.cloud for index, each in enumerate(scene.placed)}
        holders |= {("cloud_layer", index): each for index, each in enumerate(scene.layers)}
        holder = holders.get(path[0]) or holders.get(path[:-1])
        value = getattr(holder, "size" if (path[0], name) == ("cloud", "radius") else name, None)
        if isinstance(value, np.ndarray) and value.shape == (3,):
            return [tidy(part, self.reach / 1e3) for part in value]
        if not isinstance(value, int | float) or not math.isfinite(value):
            return None
        return tidy(value, abs(value) / 1e3 or 1)
