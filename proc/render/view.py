"""A camera as the passes need it; shaders/view/ray.glsl is the other side."""

import math
from typing import Any

import numpy as np
from pyrr import matrix33

from proc.checks import Floats
from proc.gl.program import Rectangle
from proc.render.buffers import Buffers
from proc.scene.camera import Camera

EARTH_RADIUS_M = 6371e3
_FIRST_PLACES = ((0.0, 0.0), (0.41, 0.11), (-0.3, 0.3), (-0.11, -0.41))
_THIRDS = [((k / 3, -k / 3), (k % 3 * 2**32 // 3, -k % 3 * 2**32 // 3)) for k in (0, 1, -1)]
# These keep the dither's pattern fine, also the one that is left in the mean of even shifts.
_STEPS = (2761929401, 1859898651)
_STEPS_IN_THIRDS = (_STEPS[0] // 3, _STEPS[1] // 3)
_UNIT_CUBE = np.array([[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)], float)


class View:
    def __init__(self, camera: Camera, eye: Floats, buffers: Buffers, band: Rectangle | None) -> None:
        self.area = band or (0, 0, *buffers.size)  # the pixels to draw
        self.eye, self.corner = eye, buffers.corner
        self.size = size = buffers.frame
        self.pixel_angle = 2 * math.tan(math.radians(camera.fov / 2)) / size[1]
        lens = matrix33.create_from_scale([self.pixel_angle, self.pixel_angle, 1.0], dtype=np.float64)
        lens[2, :2] = -self.pixel_angle * np.array(size) / 2
        self._pixel_to_ray = matrix33.multiply(lens, camera.axes)  # for row vectors, as GL reads it

    def inputs(self, sample: int, samples: int = 0) -> dict[str, Any]:
        """Samples spread evenly however many follow, but three of them have places of their own."""
        jitter, shifts = _THIRDS[sample] if samples == len(_THIRDS) else (_jitter(sample), _sobol(sample))
        return {
            "eye": self.eye,
            "pixel_to_ray": self._pixel_to_ray,
            "pixel_angle": self.pixel_angle,
            "pixel_spacing": self.pixel_angle,
            "tile_corner": self.corner,
            "jitter": jitter,
            "dither_steps": _STEPS_IN_THIRDS if samples == len(_THIRDS) else _STEPS,
            "dither_shifts": shifts,
        }

    def areas_of(self, solids: Floats) -> dict[int, Rectangle]:
        """Return the pixels that convex solids may cover, by index, from their corners: (n, corners, 3).

        Those out of sight are left out.
        """
        x, y, depth = np.tensordot(matrix33.inverse(self._pixel_to_ray).T, solids - self.eye, (1, 2))
        sides = np.array([depth, x, y, depth * self.size[0] - x, depth * self.size[1] - y])
        in_sight, ahead = (sides.max(axis=2) >= 0).all(axis=0), depth > 0
        pixels = sides[1:3] / np.where(ahead, depth, 1)
        low, high = np.where(ahead, pixels, np.inf).min(axis=2), np.where(ahead, pixels, -np.inf).max(axis=2)
        for index in np.flatnonzero(in_sight & ~ahead.all(axis=1)):
            # Where an edge passes beside the eye, the solid runs out of the frame on that side.
            front, back = sides[:3, index, ahead[index], None], sides[:3, index, None][..., ~ahead[index]]
            passing = front[0] * back[1:] - back[0] * front[1:]
            low[passing.min(axis=(1, 2), initial=np.inf) <= 0, index] = -np.inf
            high[passing.max(axis=(1, 2), initial=-np.inf) >= 0, index] = np.inf
        spans = np.where(in_sight, [low, high], -np.inf).transpose(2, 0, 1)
        return covering(spans - self.corner, self.area)


def _jitter(index: int) -> tuple[float, ...]:
    """The pixel's centre, three places that balance about it, and then the R2 sequence, which has no end."""
    if index < len(_FIRST_PLACES):
        return _FIRST_PLACES[index]
    return tuple((0.5 + index * step) % 1 - 0.5 for step in (0.5698402910, 0.7548776662))


def _sobol(index: int) -> tuple[int, int]:
    """Sobol's first two coordinates. Any 2, 4 or 8 from the start are equally spaced in each."""
    first, second, step = 0, 0, 2**31
    for bit in range(index.bit_length()):
        if index >> bit & 1:
            first, second = first ^ 2**31 >> bit, second ^ step
        step ^= step >> 1
    return first, second


def box_corners(lows: Floats, spans: Floats) -> Floats:
    """Return (n, 8, 3) for n boxes."""
    return lows[:, None] + _UNIT_CUBE * spans[:, None]


def covering(pixels: Floats, area: Rectangle) -> dict[int, Rectangle]:
    """Return, by index, the part of `area` that holds each row of pixel positions, if any does."""
    limits = area[:2], (area[0] + area[2], area[1] + area[3])
    low = np.clip(np.floor(pixels.min(axis=1)) - 1, *limits).astype(int)
    size = np.clip(np.ceil(pixels.max(axis=1)) + 1, *limits).astype(int) - low
    shown = np.flatnonzero(size.all(axis=1))
    return dict(zip(shown.tolist(), map(tuple, np.column_stack([low, size])[shown].tolist()), strict=True))
