"""The lists of points in a scene, and the edits of one point."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.errors import InputError
from proc.field import lattice
from proc.scene import Scene
from proc.scene.document import Keys
from proc.viewer.history import State
from proc.viewer.schema import Spec, scene_spec, spec_at
from proc.viewer.survey import Survey

GROUND: Keys = ("terrain", "points")
LINES: Keys = ("terrain", "lines")

NOT_PLACES = {"steer"}  # typed as positions, but the third number is no height
_SAMPLED_NODES = 13  # a side, when noise becomes points
_STRETCH_SAMPLE = 256


@dataclass(frozen=True, eq=False)
class Group:
    """`rows` are as the file has them, and are seen at ``rows * gain + offset``."""

    path: Keys
    rows: Floats
    gain: Floats
    offset: Floats
    survey: Survey | None = None
    lines: tuple["Group", ...] = ()  # the rivers and ridges that run among the terrain's points

    @property
    def is_ground(self) -> bool:
        return self.path[0] == GROUND[0]

    @property
    def is_line(self) -> bool:
        return self.path[:2] == LINES

    @property
    def is_lattice(self) -> bool:
        return self.survey is not None and self.survey.lattice_heights is not None

    @property
    def places(self) -> Floats:
        return self.rows * self.gain + self.offset

    def place(self, index: int) -> Floats:
        return self.rows[index] * self.gain + self.offset

    def row_at(self, place: Floats) -> Floats:
        return (place - self.offset) / self.gain


def groups_of(state: State, scene: Scene, time: float) -> list[Group]:
    """Of a table with keyframes, only the points that are nearest to `time`."""
    ground = ground_of(state, scene)
    groups = [ground, *ground.lines] if ground else []
    for path in _lists(scene_spec(), state.document.keys, (), time):
        if path != GROUND and (rows := _rows(state.get(path))) is not None:
            groups.append(Group(path, rows, np.ones(3), scene.wind * time))
    return groups


def ground_of(state: State, scene: Scene) -> Group | None:
    survey = state.survey
    if survey is None and state.get(("terrain", "source")) is not None and scene.points is not None:
        is_read = len(scene.files) > 1 and scene.files[1] == state.document.resolve(
            state.get(("terrain", "source"))
        )
        survey = _as_read(scene.points) if is_read else None
    rows = survey.rows if survey else _rows(state.get(GROUND))
    if rows is None:
        return None
    stretch, lift = stretch_of(scene)
    gain, offset = np.array([1, 1, stretch]), np.array([0, 0, lift])
    lines = tuple(
        Group((*LINES, index), knots, gain, offset)
        for index, line in enumerate(state.get(LINES, ()))
        if (knots := _rows(line)) is not None
    )
    return Group(GROUND, rows, gain, offset, survey, lines)


_as_read = lru_cache(1)(Survey.of)
_converted: list[Any] = [None, None]


def _rows(points: Any) -> Floats | None:
    """None for what is no list of points. A long list is remembered, since each frame asks for it."""
    if points is _converted[0]:
        return _converted[1]
    try:
        rows = np.array(points, float)
    except (TypeError, ValueError):
        return None
    if rows.ndim != 2 or rows.shape[1] != 3:
        return None
    if len(rows) > 500:
        _converted[:] = points, rows
    return rows


def _lists(spec: Spec, table: Any, path: Keys, time: float) -> Iterator[Keys]:
    if not isinstance(table, dict):
        return
    timed = [(0.0, ())] + [
        (key["time"], ("keyframe", index))
        for index, key in enumerate(table.get("keyframe", ()))
        if isinstance(key, dict) and "points" in key and type(key.get("time")) in (int, float)
    ]
    for name, part in spec.fields.items():
        entry, value = part.holds, table.get(name)
        if value is None or name in NOT_PLACES or name == "keyframe":
            continue
        if entry and entry.is_place:
            nearest = min(reversed(timed), key=lambda key: abs(key[0] - time))[1] if name == "points" else ()
            yield (*path, *nearest, name)
        elif entry and entry.kind == "table" and isinstance(value, list) and name != "path":
            for index, inner in enumerate(value):
                yield from _lists(entry, inner, (*path, name, index), time)
        elif part.kind == "table":
            yield from _lists(part, value, (*path, name), time)


def stretch_of(scene: Scene) -> tuple[float, float]:
    """Return the gain and lift that take a true height to the one that is drawn."""
    return _stretch(
        scene.land.points, scene.terrain, scene.land.as_model, _given_stretch(scene), scene.cover.water_level
    )


def _given_stretch(scene: Scene) -> float | None:
    return scene.description.terrain.exaggeration if scene.description.terrain else None


@lru_cache(2)
def _stretch(
    points: Any, terrain: Any, as_model: bool, given: float | None, water: float | None
) -> tuple[float, float]:
    if points is None:
        return 1.0, 0.0
    gain, values = given or 1.0, points.values
    if given is None and as_model and np.ptp(values):  # the scene chose a factor of one digit; measure it
        some = np.argsort(values)[np.linspace(0, len(values) - 1, _STRETCH_SAMPLE).astype(int)]
        drawn = terrain.height(points.positions[some])
        gain = float(f"{np.cov(drawn, values[some])[0, 1] / np.var(values[some], ddof=1):.1g}") or 1.0
    return gain, (1 - gain) * (float(values.min()) if water is None else water)


def pinned(state: State, scene: Scene) -> State:
    """Write down an exaggeration that the scene chose, which an edit of points or camera would change."""
    gain = stretch_of(scene)[0]
    is_open = (
        gain != 1 and state.get(("terrain",)) is not None and state.get(("terrain", "exaggeration")) is None
    )
    if not is_open:
        return state
    if gain > 1 and isinstance(detail := state.get(("terrain", "detail"), 1), int | float) and detail:
        state = state.put(("terrain", "detail"), tidy(detail / gain**0.5, 1e-3))  # as the scene had damped it
    return state.put(("terrain", "exaggeration"), tidy(gain, gain * 1e-3))


def settled(state: State, scene: Scene) -> State:
    """Before the first camera or cloud is placed, write down the land's defaults, which that would end."""
    level = scene.cover.water_level
    if level is not None and scene.description.water is None:
        state = state.put(("water",), {"level": tidy(level, 1e-3)})
    return pinned(state, scene)


def tidy(value: float, grain: float) -> float:
    """Round to the decimal below `grain`, as a person would have written it."""
    rounded = round(float(value), -math.floor(math.log10(grain)))
    return int(rounded) if rounded.is_integer() and abs(rounded) < 2**53 else rounded


def moved(state: State, group: Group, index: int, row: list[float]) -> State:
    """Lines that meet in a point stay together."""
    if group.is_ground and group.survey is None and state.get(LINES):
        was = state.get((*group.path, index))
        for path in (GROUND, *((*LINES, line) for line in range(len(state.get(LINES))))):
            for same in [k for k, other in enumerate(state.get(path)) if other == was]:
                state = state.put((*path, same), row)
        return state
    if group.survey is None:
        return state.put((*group.path, index), row)
    rows = group.rows.copy()
    rows[index] = row
    return replace(state, survey=group.survey.with_rows(rows))


def added(state: State, group: Group, row: list[float], like: int) -> State:
    """Append a point, with the radius and whatever else the point `like` has of its own."""
    if group.is_lattice:
        raise InputError("A raster has a fixed lattice of handles. Drag those up or down.")
    count = len(group.rows)
    for path in _each_point(state, group):
        own = state.get(path)[like]
        if path[-1] == group.path[-1]:  # the same point at another time
            own = [tidy(a + b, 1e-3) for a, b in zip(own, row - group.rows[like], strict=True)]
        state = state.put((*path, count), own)
    if group.survey:
        return replace(state, survey=group.survey.with_rows(np.vstack([group.rows, row])))
    return state.put((*group.path, count), row)


def inserted(state: State, line: Group, row: list[float]) -> tuple[State, int]:
    """Put a point into a line where that makes the least detour, and return its index too."""
    away = np.linalg.norm(line.rows[:, :2] - row[:2], axis=1)
    runs = np.linalg.norm(np.diff(line.rows[:, :2], axis=0), axis=1)
    index, rows = int(np.argmin([away[0], *(away[:-1] + away[1:] - runs), away[-1]])), state.get(line.path)
    return state.put(line.path, [*rows[:index], row, *rows[index:]]), index


def removed(state: State, group: Group, index: int) -> State:
    """A cloud goes with its last point, and a line with its last but one."""
    if group.is_lattice:
        raise InputError("A raster has a fixed lattice of handles. Drag those up or down.")
    if group.is_line:
        return state.put(group.path if len(group.rows) <= 2 else (*group.path, index), None)
    if len(group.rows) == 1 and group.is_ground:
        raise InputError("The terrain needs its last point.")
    if len(group.rows) == 1 and group.path[-1] == "points":
        return state.put(_owner(group.path), None)
    for path in _each_point(state, group):
        state = state.put((*path, index), None)
    if group.survey:
        return replace(state, survey=group.survey.with_rows(np.delete(group.rows, index, axis=0)))
    return state.put((*group.path, index), None)


def _owner(path: Keys) -> Keys:
    return path[:-3] if len(path) > 3 and path[-3] == "keyframe" else path[:-1]


def _each_point(state: State, group: Group) -> list[Keys]:
    """Return the other lists that have an entry for each point of a group."""
    name, owner, count = str(group.path[-1]), _owner(group.path), len(group.rows)
    if group.is_ground:
        options = state.get(("terrain", "options"), {})
        return [("terrain", "options", key) for key, value in options.items() if _has(value, count)]
    keyframes = range(len(state.get((*owner, "keyframe"), ()))) if name == "points" else ()
    found: list[Keys] = []
    for table in (owner, *((*owner, "keyframe", index) for index in keyframes)):
        fields = spec_at(table).fields
        lists = [key for key, spec in fields.items() if spec.holds and spec.holds.is_place]
        for key, value in state.get(table).items():
            about = next((other for other in lists if key.startswith(other)), "points")  # as clear_radius
            spec = fields[key].member_for(value) if key in fields else Spec("any")
            if about == name and spec.holds and spec.holds.kind != "table" and _has(value, count):
                found.append((*table, key))
    return [path for path in found if path != group.path]


def _has(value: Any, count: int) -> bool:
    return isinstance(value, list) and len(value) == count


def radius_key(group: Group) -> Keys | None:
    """Where a group's radii are kept, if its table has any."""
    name, table = "radius" if group.path[-1] == "points" else f"{group.path[-1]}_radius", group.path[:-1]
    return (*table, name) if not group.is_ground and name in spec_at(table).fields else None


def radii_of(state: State, scene: Scene, group: Group) -> Floats | None:
    key = radius_key(group)
    if key is None:
        return None
    given = state.get(key, state.get((*_owner(group.path), key[-1])))
    if given is None and group.path[0] == "cloud" and int(group.path[1]) < len(scene.placed):
        given = getattr(scene.placed[int(group.path[1])].cloud, "radii", None)
        given = None if given is None else np.median(given)
    try:
        return None if given is None else np.broadcast_to(np.asarray(given, float), len(group.rows))
    except (TypeError, ValueError):
        return None


def resized(state: State, group: Group, radii: Floats, index: int, radius: float) -> State:
    key = radius_key(group)
    assert key is not None
    own = state.get(key)
    listed = list(own) if _has(own, len(radii)) else [tidy(each, each / 100) for each in radii]
    listed[index] = tidy(max(radius, 1e-3), max(radius, 1e-3) / 100)
    return state.put(key, listed)


def noise_as_points(state: State, scene: Scene) -> State:
    """Replace a terrain of noise by a lattice of points on it."""
    assert scene.terrain is not None
    terrain = scene.terrain
    nodes = lattice.nodes(lattice.axes(2, (_SAMPLED_NODES,) * 2, terrain.bounds), 0, _SAMPLED_NODES**2)
    rows = np.column_stack([nodes, terrain.height(nodes)])
    points = [[tidy(part, terrain.extent * 1e-4) for part in row] for row in rows]
    return state.put(("terrain", "noise"), None).put(("terrain", "exaggeration"), None).put(GROUND, points)
