"""Cameras that between them see all round: the faces of a cube, and the patches of a panorama."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from proc.checks import Floats
from proc.gl.program import Rectangle
from proc.scene.camera import Camera, direction

# In the order of GL's faces, for a lookup by (east, up, north). None of them is mirrored.
FACES = {
    "px": (1, 0, 0),
    "nx": (-1, 0, 0),
    "py": (0, 0, 1),
    "ny": (0, 0, -1),
    "pz": (0, 1, 0),
    "nz": (0, -1, 0),
}

_PATCH = 384  # pixels a side, at most
_LEAST_BANDS = 4  # patches of 45 degrees waste little in a flat view
_FINER = 1.2  # than the panorama, which makes up for the blur of resampling


def face_camera(position: Floats, face: str) -> Camera:
    return Camera(position, position + FACES[face], 90.0)


@dataclass(frozen=True)
class Patch:
    """A part of a panorama, counted from the bottom left, and the flat view that it is resampled from."""

    area: Rectangle
    camera: Camera
    size: tuple[int, int]
    ray_to_view: Floats  # as shaders/passes/panorama.frag takes it


def bands(position: Floats, size: tuple[int, int]) -> list[list[Patch]]:
    """Return the patches from the top, and from the left. North is in the middle."""
    count = max(math.ceil(size[1] / _PATCH), _LEAST_BANDS)
    columns, rows = (
        np.unique(np.linspace(0, side, parts + 1).astype(int)).tolist()
        for side, parts in zip(size, (2 * count, count), strict=True)
    )
    return [
        [_patch(position, size, (left, low, right - left, high - low)) for left, right in pairwise(columns)]
        for low, high in reversed(list(pairwise(rows)))
    ]


def _patch(position: Floats, size: tuple[int, int], area: Rectangle) -> Patch:
    step = 180 / size[1]
    azimuths = np.linspace(area[0] + 0.5, area[0] + area[2] - 0.5, 5) * step - 180
    elevations = np.linspace(area[1] + 0.5, area[1] + area[3] - 0.5, 5) * step - 90
    look_at = position + 1000 * direction(azimuths[2], elevations[2])
    axes = Camera(position, look_at, 90).axes
    seen = np.array([direction(turn, tilt) for turn in azimuths for tilt in elevations]) @ axes.T
    pixel = min(math.radians(step) / _FINER, 0.2)
    halves = np.ceil(np.abs(seen[:, :2] / seen[:, 2:]).max(axis=0) / pixel) + 2
    camera = Camera(position, look_at, 2 * math.degrees(math.atan(halves[1] * pixel)))
    to_view = axes.T / [*(2 * halves * pixel), 1]
    return Patch(area, camera, (2 * int(halves[0]), 2 * int(halves[1])), to_view)
