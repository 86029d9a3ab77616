"""Where the camera is, and how it moves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from proc.checks import Floats
from proc.errors import InputError
from proc.scene.tables.view import CameraTable


def direction(azimuth: float, elevation: float) -> Floats:
    """Return the unit vector at degrees clockwise from north and above the horizon."""
    turn, tilt = math.radians(azimuth), math.radians(elevation)
    return np.array([math.sin(turn) * math.cos(tilt), math.cos(turn) * math.cos(tilt), math.sin(tilt)])


def angles(vector: Floats) -> tuple[float, float]:
    """Return the azimuth and elevation of a vector. Straight up or down, the azimuth is north."""
    east, north, up = (vector + 0.0).tolist()  # adding zero turns -0.0, which would be south, into 0.0
    return math.degrees(math.atan2(east, north)) % 360, math.degrees(math.atan2(up, math.hypot(east, north)))


@dataclass(frozen=True)
class Camera:
    position: Floats
    look_at: Floats
    fov: float  # vertical, in degrees

    @property
    def axes(self) -> Floats:
        """Rows right, up and forward. Built from angles, since a look-at matrix fails straight down."""
        azimuth, elevation = angles(self.look_at - self.position)
        right, forward = direction(azimuth + 90, 0), direction(azimuth, elevation)
        return np.stack([right, np.cross(right, forward), forward])


class CameraPath:
    """A smooth curve through cameras at increasing times, at rest before and after them."""

    def __init__(self, times: Sequence[float], cameras: Sequence[Camera]) -> None:
        self.start, self.end = times[0], times[-1]
        self._first = cameras[0]
        rows = [[*camera.position, *camera.look_at, camera.fov] for camera in cameras]
        self._fov_range = min(row[6] for row in rows), max(row[6] for row in rows)
        self._curve = CubicSpline(times, rows, bc_type="natural") if len(times) > 1 else None

    def at(self, time: float) -> Camera:
        if self._curve is None:
            return self._first
        row = self._curve(min(max(time, self.start), self.end))
        return Camera(row[:3], row[3:6], float(np.clip(row[6], *self._fov_range)))


def camera_path(table: CameraTable, default: Camera) -> CameraPath:
    """A position or look_at overrides the path, so that --set can move any scene's camera."""
    keys = [Camera(np.array(key.position), np.array(key.look_at), key.fov or table.fov) for key in table.path]
    if keys and table.position is None and table.look_at is None:
        return CameraPath([key.time for key in table.path], keys)
    start = keys[0] if keys else default
    position, look_at = np.array(table.position or start.position), np.array(table.look_at or start.look_at)
    if (position == look_at).all():
        raise InputError("position and look_at are the same point, so there is no direction to look in.")
    return CameraPath([0.0], [Camera(position, look_at, table.fov)])
