"""The clouds of a scene, from their tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from proc.clouds.bank import Bank, grouped
from proc.clouds.cloud import Cloud, checked_radii
from proc.clouds.keyframes import Keyframed
from proc.clouds.layer import LAYER_KINDS, Layer
from proc.clouds.scatter import scattered
from proc.errors import InputError
from proc.io.figure import read_figure
from proc.scene import framing
from proc.scene.camera import Camera, angles, direction
from proc.scene.description import Description
from proc.scene.document import Document
from proc.scene.land import Land
from proc.scene.sun import SUN_FROM_VIEW
from proc.scene.tables.clouds import CloudFieldTable, CloudLayerTable, CloudTable

_THICKNESS_M = (1.0, 20_000.0)  # of a layer, as it is drawn
_FOGGED = 0.45  # the share of the land that lies below the surface of fog by default
_FOG_FILLS = 0.62  # the share of its thickness that lies below its mean surface

# Where the first clouds of a field throw their shadows, as (right, away) from the subject in
# extents of the terrain, and their scale: on both flanks and in front, but not on the summit.
_SHADOWS = ((0.27, 0.10, 1.15), (-0.17, -0.12, 0.8), (0.20, -0.20, 0.5), (-0.05, 0.42, 1.1))


@dataclass(frozen=True)
class Placed:
    """What a [[cloud]] table became."""

    table: CloudTable
    cloud: Cloud  # at time 0
    motion: Keyframed | None
    file: Path | None


def heading_of(description: Description) -> float:
    """The azimuth toward which the wind blows."""
    return description.wind.azimuth - 180 if description.wind else 90.0


def placed_clouds(
    description: Description, document: Document, known: tuple[Placed, ...]
) -> tuple[Placed, ...]:
    """Those of `known` whose tables are unchanged are kept."""
    heading, result = heading_of(description), []
    for index, table in enumerate(description.cloud):
        same = [old for old in known if old.table == table and old.cloud.heading == heading and not old.file]
        with document.blaming("cloud", index):
            result.append(same[0] if same else _placed(table, heading, document))
    return tuple(result)


def banks_of(placed: tuple[Placed, ...]) -> list[Bank]:
    moving = [Bank((each.cloud,), motion=each.motion) for each in placed if each.motion]
    return grouped([each.cloud for each in placed if not each.motion]) + moving


def _placed(table: CloudTable, heading: float, document: Document) -> Placed:
    shared = ("kind", "base", "detail", "seed", "clear", "clear_radius")
    options: dict[str, Any] = {key: getattr(table, key) for key in shared if key in table.model_fields_set}
    options["heading"] = heading
    if table.points is not None:
        cloud = Cloud(table.points, table.radius, **options)
        motion = _motion(table, cloud) if table.keyframe else None
        return Placed(table, motion.at(0.0) if motion else cloud, motion, None)
    assert table.silhouette is not None and table.position is not None and table.width is not None
    file = document.resolve(table.silhouette)
    picture = read_figure(file)
    try:
        cloud = Cloud.from_silhouette(picture, table.position, table.width, facing=table.facing, **options)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return Placed(table, cloud, None, file)


def _motion(table: CloudTable, cloud: Cloud) -> Keyframed:
    """The table's own points are those of time 0, and a keyframe keeps what it leaves out."""
    rows = {0.0: (cloud.points, cloud.radii)}
    for index, key in enumerate(table.keyframe):
        points, radii = rows[max((time for time in rows if time < key.time), default=0.0)]
        points = points if key.points is None else np.array(key.points, float)
        if len(points) != len(cloud.points):
            raise InputError(
                f"keyframe.{index} has {len(points)} points, but the cloud has {len(cloud.points)}."
            )
        radii = radii if key.radius is None else checked_radii(f"keyframe.{index}.radius", key.radius, points)
        rows[key.time] = points, radii
    times = sorted(rows)
    places, sizes = zip(*map(rows.get, times), strict=True)
    return Keyframed(cloud, times, np.array(places), np.array(sizes))


def layer_of(table: CloudLayerTable, land: Land, floor: float, heading: float) -> Layer:
    """By default a layer clears the summits, but fog fills the valleys."""
    kind, terrain, metre = LAYER_KINDS[table.kind], land.terrain, 1 / land.scale
    valley, summit = (max(terrain.low, floor), max(terrain.high, floor)) if terrain else (floor, floor)
    base, top, thickness = table.base, table.top, kind.thickness * metre
    if base is None and table.kind == "fog":
        if top is None:
            land_level = float(np.quantile(terrain.survey[:, 2], _FOGGED)) if terrain else floor
            level = max(land_level, valley + 60 * metre)
            top = (
                level
                + (1 - _FOG_FILLS) * min(level - valley - kind.base * metre, 1.2 * thickness) / _FOG_FILLS
            )
        base = max(min(valley + kind.base * metre, top - thickness / 4), top - 2 * thickness)
    elif base is None:
        base = (
            max(valley + kind.base * metre, summit + 0.3 * kind.base * metre)
            if top is None
            else top - thickness
        )
    top = base + thickness if top is None else top
    if not _THICKNESS_M[0] <= (top - base) / metre <= _THICKNESS_M[1]:
        low, high = (limit * metre for limit in _THICKNESS_M)
        raise InputError(f"A layer is {low:g} to {high:,g} m thick, not {top - base:,g}.")
    return Layer(
        kind,
        base,
        top,
        kind.coverage if table.coverage is None else table.coverage,
        table.width or kind.width * (top - base),
        table.density,
        table.rain,
        heading,
        table.seed,
        np.array(table.steer, float).reshape(-1, 3),
        table.steer_radius,
    )


def cloud_field(
    table: CloudFieldTable, land: Land, floor: float, others: list[Bank], view: Camera, wind: float
) -> list[Bank]:
    """Over terrain `view` is the default one, so that moving the camera or the sun leaves the clouds."""
    terrain, metre = land.terrain, 1 / land.scale
    extent = terrain.extent if terrain else 12000.0
    radius = table.radius or float(np.clip(extent / 32, 200 * metre, 700 * metre))
    valley, top = (max(terrain.low, floor), max(terrain.high, floor)) if terrain else (floor, floor + 1000)
    base = top + max(1.5 * radius, 900 * metre - (top - valley)) if table.base is None else table.base
    if land.as_model and table.base is None:  # seen from above, clouds would hide the land
        base = max(base, float(view.position[2]) + radius)
    target = framing.subject(terrain, floor) if terrain else view.look_at
    clear = [(*view.position[:2], 4 * radius)]

    first = []
    if terrain:
        heading = angles(view.look_at - view.position)[0]
        sun = direction(heading + SUN_FROM_VIEW, 30)
        sunward = sun[:2] / sun[2] * (base + radius - float(np.median(terrain.survey[:, 2]).clip(floor)))
        clear.append((*(target[:2] + sun[:2] / sun[2] * (base + radius - target[2])), 0.16 * extent))
        clear.append((*(target + view.position)[:2] / 2, 0.25 * extent))
        if not others:
            axes = np.stack([direction(heading + 90, 0)[:2], direction(heading, 0)[:2]])
            spread = max(extent, 20 * radius)
            first = [
                (*(target[:2] + spread * np.array(at) @ axes + sunward), scale) for *at, scale in _SHADOWS
            ]
    boxes = [bank.corners(copy) for bank in others for copy in bank.copies]
    return scattered(
        table.count,
        (*target[:2], base),
        table.extent or 240 * radius,
        radius,
        table.seed,
        kind=table.kind,
        heading=wind,
        first=first,
        keep_clear=clear,
        taken=[(*(low + high)[:2] / 2, float((high - low)[:2].max()) / 2) for low, high in boxes],
    )
