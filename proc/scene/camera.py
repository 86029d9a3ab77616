"""Where the camera is, and how it moves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from proc.checks import Floats
from proc.errors import InputError
from proc.scene.tables.view import CameraTable

_STEEPEST = 89.999  # degrees; straight up or down, a camera would forget its azimuth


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
    """A smooth curve through cameras at increasing times, at rest before and after them.

    Between two keys that look at much the same point, the camera follows that point. Between
    others it turns evenly, since a target that crossed near it would swing it round.
    """

    def __init__(self, times: Sequence[float], cameras: Sequence[Camera]) -> None:
        self.start, self.end = times[0], times[-1]
        self._first, self._times = cameras[0], np.array(times, float)
        if len(times) == 1:
            return
        rows = np.array([[*camera.position, *camera.look_at, camera.fov] for camera in cameras], float)
        parts = np.split(rows, [2, 3, 5, 6], axis=1)  # heights apart, so that they stay between the keys'
        slopes = np.hstack([_slopes(self._times, part) for part in parts])
        self._curve = CubicHermiteSpline(self._times, rows, slopes)

        between = self._curve(np.linspace(self._times[:-1], self._times[1:], 17))
        level = np.linalg.norm(between[..., 3:5] - between[..., :2], axis=2)
        shift = np.linalg.norm(np.diff(rows[:, 3:6], axis=0), axis=1)
        self._follows = level.min(axis=0) > np.maximum(2 * shift, 0.2 * level[[0, -1]].min(axis=0))

        aims, step = _aims(rows), 1e-4 * np.diff(self._times).min()
        aims[:, 0] = np.unwrap(aims[:, 0], period=360)
        rates = np.hstack([_slopes(self._times, part) for part in np.split(aims, 3, axis=1)])
        followed = _aims(rows + step * slopes) - aims
        followed[:, 0] = (followed[:, 0] + 180) % 360 - 180
        joins = np.append(self._follows, False) | np.append(False, self._follows)
        rates[joins] = followed[joins] / step  # no jolt where following ends
        self._turn = CubicHermiteSpline(self._times, aims, rates)

    def at(self, time: float) -> Camera:
        if len(self._times) == 1:
            return self._first
        time = min(max(time, self.start), self.end)
        row = self._curve(time)
        if time in self._times or self._follows[np.searchsorted(self._times, time) - 1]:
            return Camera(row[:3], row[3:6], float(row[6]))
        azimuth, elevation, log_range = self._turn(time)
        ahead = math.exp(log_range) * direction(azimuth, min(max(elevation, -_STEEPEST), _STEEPEST))
        return Camera(row[:3], row[:3] + ahead, float(row[6]))


def _aims(rows: Floats) -> Floats:
    """Return the azimuth, elevation and logarithm of range from each position to its look_at."""
    return np.array(
        [[*angles(ahead), math.log(math.hypot(*ahead) or 1e-9)] for ahead in rows[:, 3:6] - rows[:, :3]]
    )


def _slopes(times: Floats, values: Floats) -> Floats:
    """Those of a cubic spline, except where it would overshoot a key or loop (Fritsch and Carlson 1980)."""
    slopes = CubicSpline(times, values, bc_type="natural")(times, 1)
    chords = np.diff(values, axis=0) / np.diff(times)[:, None]
    sides = np.stack([np.vstack([chords[:1], chords]), np.vstack([chords, chords[-1:]])])
    speeds = np.linalg.norm(sides, axis=2, keepdims=True)
    forward = ((sides * slopes).sum(axis=2) >= 0).all(axis=0)
    tame = forward & (np.linalg.norm(slopes, axis=1) <= 3 * speeds.min(axis=0)[:, 0])
    harmonic = (sides * speeds[::-1]).sum(axis=0) / np.maximum(speeds.sum(axis=0), 1e-300)
    return np.where(tame[:, None], slopes, harmonic)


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
