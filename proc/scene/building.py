"""From a description to terrain and clouds, with a good default for all that it leaves out."""

import logging

import numpy as np

from proc.clouds.bank import Bank
from proc.scene import framing
from proc.scene.camera import Camera, camera_path, direction
from proc.scene.clouds import Placed, banks_of, cloud_field, heading_of, layer_of, placed_clouds
from proc.scene.description import Description
from proc.scene.document import Document
from proc.scene.land import land_of
from proc.scene.model import Scene
from proc.scene.shapes import shapes_of
from proc.scene.sun import sun_of
from proc.scene.tables.view import CameraTable
from proc.terrain.model import Terrain

_IN_SIGHT_M = 50e3
_CLOUD_IN_SIGHT_M = 300e3
_HIGHEST_LAND_M = 6000.0  # values beyond it are no heights above the sea


def built(description: Description, document: Document, previous: Scene | None = None) -> Scene:
    """The land and the clouds of `previous` are kept where their tables have not changed."""
    known = previous.description if previous else None
    same_land = known is not None and _land_keys(known) == _land_keys(description)
    land = previous.land if previous and same_land else land_of(description, document)
    terrain, water, heading = land.terrain, land.cover.water_level, heading_of(description)
    placed = placed_clouds(description, document, previous.placed if previous else ())
    if previous and previous.description.shape == description.shape:
        shapes = previous.shapes
    else:
        shapes = tuple(shapes_of(description, document))
    banks = banks_of(placed) + [Bank((shape,)) for shape in shapes]

    floor = _floor(terrain, water, banks, description.camera)
    default = framing.framed(terrain, floor, banks, description.camera.fov)
    with document.blaming("camera"):
        path = camera_path(description.camera, default)
    first = path.at(0.0)
    if terrain and not (same_land and known and known.camera == description.camera):
        _warn_if_astray(first, terrain)
    for index, each in enumerate(placed):
        if not (previous and any(each is old for old in previous.placed)):
            _warn_if_misplaced(document.place(("cloud", index)), each, terrain)
    centre = terrain.centre if terrain else (default if banks else first).look_at[:2]
    bare = framing.framed(terrain, floor, [], description.camera.fov) if banks else default
    for field in () if terrain and terrain.base is not None else description.cloud_field:
        banks += cloud_field(field, land, floor, banks, bare if terrain else first, heading)
    layers = []
    for index, table in enumerate(description.cloud_layer):
        with document.blaming("cloud_layer", index):
            layers.append(layer_of(table, land, floor, heading))

    valley = max(terrain.low, floor) if terrain else floor  # keeps its true altitude at any scale
    wind = description.wind
    return Scene(
        description=description,
        terrain=terrain,
        cover=land.cover,
        land=land,
        placed=placed,
        shapes=shapes,
        banks=tuple(banks),
        layers=tuple(layers),
        wind=-wind.speed * direction(wind.azimuth, 0) if wind else np.zeros(3),
        sun=sun_of(description.sun, first, land.points),
        haze=description.sky.haze,
        camera=path,
        exposure=description.camera.exposure,
        origin=np.array([*centre, valley - (valley - floor) / land.scale]),
        scale=land.scale,
        points=land.points,
        files=(document.path, *land.files, *(each.file for each in placed if each.file)),
    )


def _land_keys(description: Description) -> tuple[object, ...]:
    """All that the land depends on. Whether a key was given at all matters too."""
    camera, terrain = description.camera, description.terrain
    is_posed = bool(camera.position or camera.look_at or camera.path or description.cloud)
    level = description.water.level if description.water else None
    return terrain, terrain and terrain.model_fields_set, level, is_posed, description.map is None


def _floor(terrain: Terrain | None, water: float | None, banks: list[Bank], camera: CameraTable) -> float:
    """The height at which the air is densest: sea level, unless the scene lies below it or far above."""
    if water is not None:
        return water
    if terrain is not None:
        return terrain.low if terrain.low < 0 or terrain.low > _HIGHEST_LAND_M else 0.0
    heights = [float(bank.corners()[0, 2]) - 500 for bank in banks]
    return min([0.0, *heights, *([camera.position[2] - 1] if camera.position else [])])


def _warn_if_misplaced(place: str, placed: Placed, terrain: Terrain | None) -> None:
    log, points = logging.getLogger("proc"), placed.cloud.points
    away = float(np.linalg.norm(points[:, :2] - terrain.centre, axis=1).min()) if terrain else 0.0
    if terrain and away > max(10 * terrain.extent, _CLOUD_IN_SIGHT_M):
        notice = "%s: the cloud is %.0f km from the terrain, which is around x = %.0f, y = %.0f."
        log.warning(notice, place, away / 1000, *terrain.centre)
    if placed.cloud.base > points[:, 2].max():
        log.warning("%s: the cloud's base is above all its points, which presses it flat.", place)


def _warn_if_astray(camera: Camera, terrain: Terrain) -> None:
    log = logging.getLogger("proc")
    away = min(float(np.linalg.norm(end[:2] - terrain.centre)) for end in (camera.position, camera.look_at))
    ground = float(terrain.height(camera.position[:2]))
    if away > max(10 * terrain.extent, _IN_SIGHT_M):
        notice = "The camera is %.0f km from the terrain, which is around x = %.0f, y = %.0f."
        log.warning(notice, away / 1000, *terrain.centre)
    elif camera.position[2] < ground:
        log.warning("The camera is under the ground, which is at a height of %.1f there.", ground)
