"""From a description to terrain and clouds, with a good default for all that it leaves out."""

import logging

import numpy as np

from proc.clouds.bank import Bank, grouped
from proc.clouds.cloud import Cloud
from proc.clouds.scatter import scattered
from proc.scene import framing
from proc.scene.camera import Camera, angles, camera_path, direction
from proc.scene.description import Description
from proc.scene.document import Document
from proc.scene.land import Land, land_of
from proc.scene.model import Scene
from proc.scene.shapes import shapes_of
from proc.scene.sun import SUN_FROM_VIEW, sun_of
from proc.scene.tables.clouds import CloudFieldTable
from proc.scene.tables.view import CameraTable
from proc.terrain.model import Terrain

_IN_SIGHT_M = 50e3
_HIGHEST_LAND_M = 6000.0  # values beyond it are no heights above the sea

# Where the first clouds of a field throw their shadows, as (right, away) from the subject in
# extents of the terrain, and their scale: on both flanks and in front, but not on the summit.
_SHADOWS = ((0.27, 0.10, 1.15), (-0.17, -0.12, 0.8), (0.20, -0.20, 0.5), (-0.05, 0.42, 1.1))


def built(description: Description, document: Document) -> Scene:
    land = land_of(description, document)
    terrain, water = land.terrain, land.cover.water_level
    clouds = []
    for index, table in enumerate(description.cloud):
        with document.blaming("cloud", index):
            clouds.append(
                Cloud(table.points, table.radius, base=table.base, detail=table.detail, seed=table.seed)
            )
    banks = grouped(clouds) + [Bank((shape,)) for shape in shapes_of(description, document)]

    floor = _floor(terrain, water, banks, description.camera)
    default = framing.framed(terrain, floor, banks, description.camera.fov)
    with document.blaming("camera"):
        path = camera_path(description.camera, default)
    first = path.at(0.0)
    if terrain:
        _warn_if_astray(first, terrain)
    centre = terrain.centre if terrain else (default if banks else first).look_at[:2]
    for field in description.cloud_field:
        banks += _cloud_field(field, land, floor, banks, default if terrain else first)

    valley = max(terrain.low, floor) if terrain else floor  # keeps its true altitude at any scale
    wind = description.wind
    return Scene(
        description=description,
        terrain=terrain,
        cover=land.cover,
        banks=tuple(banks),
        wind=-wind.speed * direction(wind.azimuth, 0) if wind else np.zeros(3),
        sun=sun_of(description.sun, first),
        haze=description.sky.haze,
        camera=path,
        exposure=description.camera.exposure,
        origin=np.array([*centre, valley - (valley - floor) / land.scale]),
        scale=land.scale,
        points=land.points,
        files=(document.path, *land.files),
    )


def _floor(terrain: Terrain | None, water: float | None, banks: list[Bank], camera: CameraTable) -> float:
    """The height at which the air is densest: sea level, unless the scene lies below it or far above."""
    if water is not None:
        return water
    if terrain is not None:
        return terrain.low if terrain.low < 0 or terrain.low > _HIGHEST_LAND_M else 0.0
    heights = [float(bank.corners()[0, 2]) - 500 for bank in banks]
    return min([0.0, *heights, *([camera.position[2] - 1] if camera.position else [])])


def _warn_if_astray(camera: Camera, terrain: Terrain) -> None:
    log = logging.getLogger("proc")
    away = min(float(np.linalg.norm(end[:2] - terrain.centre)) for end in (camera.position, camera.look_at))
    ground = float(terrain.height(camera.position[:2]))
    if away > max(10 * terrain.extent, _IN_SIGHT_M):
        notice = "The camera is %.0f km from the terrain, which is around x = %.0f, y = %.0f."
        log.warning(notice, away / 1000, *terrain.centre)
    elif camera.position[2] < ground:
        log.warning("The camera is under the ground, which is at a height of %.1f there.", ground)


def _cloud_field(
    table: CloudFieldTable, land: Land, floor: float, others: list[Bank], view: Camera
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
    for bank in others:
        for low, high in map(bank.corners, bank.copies):
            clear.append((*(low + high)[:2] / 2, float((high - low)[:2].max()) / 2))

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
    reach = table.extent or 240 * radius
    return scattered(
        table.count, (*target[:2], base), reach, radius, table.seed, first=first, keep_clear=clear
    )
