"""A good camera for a scene that names none."""

import math
from collections.abc import Sequence

import numpy as np

from proc.checks import Floats
from proc.clouds.bank import Bank
from proc.scene.camera import Camera, direction
from proc.terrain.model import Terrain

_ASPECT = 16 / 9
_HEADINGS = 24
_STEPS_BACK = 16
_BLOCK_TILT = 33  # degrees
_BLOCK_FILL = 0.88  # of the picture


def framed(terrain: Terrain | None, floor: float, banks: Sequence[Bank], fov: float) -> Camera:
    """Frame the terrain above the height `floor` or, without terrain, the clouds."""
    if terrain is not None:
        whole = terrain.base is not None
        return _with_clouds((_around_block if whole else _over_land)(terrain, floor, fov), banks)
    if not banks:
        return Camera(np.array([0.0, 0.0, floor + 100]), np.array([0.0, 1000.0, floor + 400]), fov)
    corners = np.concatenate([bank.corners() for bank in banks])
    low, high = corners.min(axis=0), corners.max(axis=0)
    centre, (width, length, height) = (low + high) / 2, high - low
    distance = length / 2 + 0.6 * max(height, width / _ASPECT) / math.tan(math.radians(fov / 2))
    position = centre - distance * direction(0, 14)
    position[2] = max(position[2], floor + 10)
    return Camera(position, centre, fov)


def _with_clouds(camera: Camera, banks: Sequence[Bank]) -> Camera:
    """Step back and look up until the placed clouds are in the picture too, unless they are far off."""
    clouds = [cloud for bank in banks for cloud in bank.clouds]
    if not clouds:
        return camera
    tops = np.concatenate([cloud.points + np.outer(1.3 * cloud.radii, (0, 0, 1)) for cloud in clouds])
    half, away = math.tan(math.radians(camera.fov / 2)), camera.position - camera.look_at
    for factor in 1.1 ** np.arange(_STEPS_BACK):
        lift = np.array([0, 0, 0.5 * (factor - 1) * half * np.linalg.norm(away)])
        wider = Camera(camera.look_at + factor * away, camera.look_at + lift, camera.fov)
        right, up, forward = wider.axes @ (tops - wider.position).T
        if (np.maximum(np.abs(right) / _ASPECT, np.abs(up)) < 0.92 * half * forward).all():
            return wider
    return camera


def subject(terrain: Terrain, floor: float) -> Floats:
    """Return the point that a picture should be about: the high ground, drawn toward the middle."""
    survey = terrain.survey
    heights = np.maximum(survey[:, 2], floor)
    weights = ((heights - heights.min()) / (np.ptp(heights) or 1.0)) ** 4 + 1e-9
    high_ground = weights @ survey[:, :2] / weights.sum()
    return np.array([*(0.7 * high_ground + 0.3 * terrain.centre), weights @ heights / weights.sum()])


def _around_block(terrain: Terrain, floor: float, fov: float) -> Camera:
    """Show all of a block, from over the corner that hides least."""
    survey, (west, south, east, north) = terrain.survey, terrain.bounds
    tops = np.column_stack([survey[:, :2], np.maximum(survey[:, 2], floor)])
    feet = [[x, y, terrain.base] for x in (west, east) for y in (south, north)]
    lean = (survey[:, 2] - survey[:, 2].mean()) @ (survey[:, :2] - terrain.centre)  # toward the high side
    heading = max((32, 328, 148, 212), key=lambda turn: lean @ direction(turn, 0)[:2])
    forward, points = direction(heading, -_BLOCK_TILT), np.concatenate([tops, np.array(feet, float)])
    axes = Camera(np.zeros(3), forward, fov).axes
    seen = (points - points.mean(axis=0)) @ axes.T
    # Each pair of opposite sides of the view, pushed up against the block, gives a middle and a distance.
    slopes = _BLOCK_FILL * math.tan(math.radians(fov / 2)) * np.array([_ASPECT, 1])
    upper, lower = ((side * seen[:, :2] - seen[:, 2:] * slopes).max(axis=0) for side in (1, -1))
    distance = float(((upper + lower) / (2 * slopes)).max())
    look_at = points.mean(axis=0) + (upper - lower) / 2 @ axes[:2]
    return Camera(look_at - distance * forward, look_at, fov)


def _over_land(terrain: Terrain, floor: float, fov: float) -> Camera:
    target, survey, extent = subject(terrain, floor), terrain.survey, terrain.extent
    heights = np.maximum(survey[:, 2], floor)
    relief, offsets = float(np.ptp(heights)), survey[:, :2] - target[:2]
    ranges = np.linalg.norm(offsets, axis=1)

    def clutter(heading: float) -> float:
        """How much stands between the camera and the subject. Looking north breaks a tie."""
        toward = -offsets @ direction(heading, 0)[:2] / np.maximum(ranges, 1e-9)
        weights = np.maximum(toward, 0) ** 8 * np.exp(-((ranges / (0.14 * extent)) ** 2)) + 1e-12
        return float(weights @ heights / weights.sum()) - (0.02 * relief + 1e-6) * math.cos(
            math.radians(heading)
        )

    heading = min(np.arange(_HEADINGS) * 360 / _HEADINGS, key=clutter)
    half = math.tan(math.radians(fov / 2))
    distance = max(0.35 * extent / (half * _ASPECT), 1.1 * relief / half)
    # A mountain stands against the sky from low down; a plain shows its shape only from above.
    tilt = float(np.interp(relief / extent, [0.02, 0.12], [0.36 * fov, 0.10 * fov]))
    position = target - distance * direction(heading, -min(tilt, 20))
    sight = position + np.linspace(0, 0.5, 32)[:, None] * (target - position)
    clearance = (np.maximum(terrain.height(sight[:, :2]), floor) + 0.03 * distance - sight[:, 2]).max()
    position[2] += max(clearance, 0)
    look_at = target + np.array([0, 0, 0.10 * half * distance])
    return Camera(position, look_at, fov)
