"""Where the sun stands."""

import logging
from dataclasses import dataclass

import numpy as np

from proc.errors import InputError
from proc.io import Points
from proc.scene.camera import Camera, angles
from proc.scene.solar import toward_sun
from proc.scene.tables.view import SunTable

SUN_FROM_VIEW = 256  # degrees: from the left and a little behind, which shows relief best

_NIGHT = -10.0  # degrees of elevation, below which there is little to see
_STEP = 1e-4  # degrees of latitude, over which north is measured

_log = logging.getLogger("proc")


@dataclass(frozen=True)
class Sun:
    azimuth: float  # degrees clockwise from north
    elevation: float


def sun_of(table: SunTable, camera: Camera, points: Points | None = None) -> Sun:
    """An angle that the table gives replaces that of its time, so that --set can move any scene's sun."""
    azimuth = (angles(camera.look_at - camera.position)[0] + SUN_FROM_VIEW) % 360
    elevation = table.elevation
    if (moment := table.moment()) is not None:
        latitude, longitude, north = _place(table, points)
        azimuth, elevation = angles(toward_sun(moment, latitude, longitude))
        azimuth = (azimuth + north) % 360
        if given := sorted({"azimuth", "elevation"} & table.model_fields_set):
            _log.warning("sun.time has no say in the sun's %s, which the scene gives.", " and ".join(given))
        if "elevation" in given:
            elevation = table.elevation
        elif elevation < _NIGHT:
            _log.warning("At sun.time it is night there: the sun is %.0f degrees down.", -elevation)
    return Sun(azimuth if table.azimuth is None else table.azimuth, elevation)


def _place(table: SunTable, points: Points | None) -> tuple[float, float, float]:
    """Return latitude, longitude, and the azimuth of true north on the scene's grid."""
    if table.latitude is not None and table.longitude is not None:
        known = _located(points)
        return table.latitude, table.longitude, known[2] if known else 0.0
    if known := _located(points):
        return known
    raise InputError(
        "sun.time needs sun.latitude and sun.longitude, or terrain in a known coordinate system."
    )


def _located(points: Points | None) -> tuple[float, float, float] | None:
    if points is None or points.crs is None:
        return None
    from proc.io import systems  # late: pyproj is slow to load

    grid, globe = systems.parsed(points.crs), systems.parsed("EPSG:4326")
    try:
        to_globe, to_grid = systems.mapping(grid, globe), systems.mapping(globe, grid)
    except InputError:  # a site's own grid, or another planet
        return None
    x, y = np.reshape(points.bounds, (2, 2)).mean(axis=0)
    longitude, latitude = map(float, to_globe(np.array(x), np.array(y)))
    if not np.isfinite([longitude, latitude]).all():
        return None
    steps = np.clip(latitude + np.array([-_STEP, _STEP]), -90, 90)
    east, north = np.diff(to_grid(np.full(2, longitude), steps))[:, 0]
    return latitude, longitude, angles(np.array([east, north, 0.0]))[0]
