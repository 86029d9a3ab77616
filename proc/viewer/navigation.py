"""Moves of the camera. Each returns a new one."""

import math

import numpy as np

from proc.scene import Scene
from proc.scene.camera import Camera, angles, direction

_STEEPEST = 89.0  # degrees; past the pole the picture would flip
_RANGES_M = (1.0, 2e6)
_EYE_HEIGHT = 0.002  # the least height above the ground, in extents of the terrain


def _distance(camera: Camera) -> float:
    return float(np.linalg.norm(camera.look_at - camera.position))


def turned(camera: Camera, right: float, up: float) -> Camera:
    """Turn the view by some degrees, standing still."""
    azimuth, elevation = angles(camera.look_at - camera.position)
    forward = direction(azimuth + right, float(np.clip(elevation + up, -_STEEPEST, _STEEPEST)))
    return Camera(camera.position, camera.position + _distance(camera) * forward, camera.fov)


def orbited(camera: Camera, right: float, up: float) -> Camera:
    """Turn the view by some degrees, around the point that it looks at."""
    swung = turned(camera, right, up)
    return Camera(camera.position + camera.look_at - swung.look_at, camera.look_at, camera.fov)


def flown(camera: Camera, right: float, up: float, forward: float) -> Camera:
    """Move along the camera's axes, in units of the distance to the point that it looks at."""
    move = _distance(camera) * np.array([right, up, forward]) @ camera.axes
    return Camera(camera.position + move, camera.look_at + move, camera.fov)


def panned(camera: Camera, right: float, up: float) -> Camera:
    """Slide the picture, in heights of the window, so that the point looked at follows the mouse."""
    height = 2 * math.tan(math.radians(camera.fov / 2))
    return flown(camera, -right * height, -up * height, 0)


def zoomed(camera: Camera, factor: float) -> Camera:
    """Multiply the distance to the point looked at."""
    distance = float(np.clip(_distance(camera) * factor, *_RANGES_M))
    return Camera(camera.look_at - distance * camera.axes[2], camera.look_at, camera.fov)


def above_ground(camera: Camera, scene: Scene) -> Camera:
    if scene.terrain is None:
        return camera
    ground, water = float(scene.terrain.height(camera.position[:2])), scene.cover.water_level
    lowest = max(ground, -math.inf if water is None else water) + _EYE_HEIGHT * scene.terrain.extent
    lift = np.array([0, 0, max(lowest - camera.position[2], 0.0)])
    return Camera(camera.position + lift, camera.look_at, camera.fov) if lift[2] else camera
