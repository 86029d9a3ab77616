"""A camera as the passes need it; shaders/view/ray.glsl is the other side."""

import math
from typing import Any

import numpy as np
from pyrr import matrix33

from proc.checks import Floats
from proc.gl.program import Rectangle
from proc.scene.camera import Camera

EARTH_RADIUS_M = 6371e3
CORNERS = np.array([[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)], float)  # of the unit cube


class View:
    def __init__(self, camera: Camera, origin: Floats, size: tuple[int, int]) -> None:
        self.eye, self.size = camera.position - origin, size
        self.pixel_angle = 2 * math.tan(math.radians(camera.fov / 2)) / size[1]
        lens = matrix33.create_from_scale([self.pixel_angle, self.pixel_angle, 1.0], dtype=np.float64)
        lens[2, :2] = -self.pixel_angle * np.array(size) / 2
        self._pixel_to_ray = matrix33.multiply(lens, camera.axes)  # for row vectors, as GL reads it
        self._ray_to_pixel = matrix33.inverse(self._pixel_to_ray)

    def inputs(self, sample: int) -> dict[str, Any]:
        # The R2 sequence: the first sample is the pixel's centre, and any number of them cover it evenly.
        jitter = [(0.5 + sample * step) % 1 - 0.5 for step in (0.7548776662, 0.5698402910)]
        return {
            "eye": self.eye,
            "pixel_to_ray": self._pixel_to_ray,
            "pixel_angle": self.pixel_angle,
            "jitter": tuple(jitter),
            "sample_index": sample,
        }

    def area_of(self, low: Floats, span: Floats) -> Rectangle | None:
        """Return the pixels that a box may cover, or None if it is out of sight."""
        x, y, depth = ((low + CORNERS * span - self.eye) @ self._ray_to_pixel).T
        width, height = self.size
        if any((side < 0).all() for side in (depth, x, y, width * depth - x, height * depth - y)):
            return None
        if (depth <= 1e-6).any():
            return (0, 0, width, height)
        return covering(np.column_stack([x, y]) / depth[:, None], self.size)


def covering(pixels: Floats, size: tuple[int, int]) -> Rectangle | None:
    """Return the part of a target that holds some pixel positions, or None if there is none."""
    low = np.clip(np.floor(pixels.min(axis=0)) - 1, 0, size).astype(int).tolist()
    high = np.clip(np.ceil(pixels.max(axis=0)) + 1, 0, size).astype(int).tolist()
    return (
        (low[0], low[1], high[0] - low[0], high[1] - low[1])
        if low[0] < high[0] and low[1] < high[1]
        else None
    )
