"""A bank of cloud as voxels of (distance inside the surface, 0, share of the density, fray)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from proc.checks import Floats
from proc.clouds.bank import Bank
from proc.clouds.body import Body
from proc.clouds.kinds import TEXTURES
from proc.gl.context import Context
from proc.gl.sampling import sampled
from proc.gl.textures import uneven
from proc.noise import Perlin

_MAX_SIDE = 248  # with its border, within the 256 that GL 3.3 promises
_VOXELS_PER_RADIUS = 22  # more would show nothing new: the field has no finer billows
_SURVEY_VOXELS = 60_000
_USUAL_RADIUS_M = 400.0
_OPTICAL_GROWTH = (
    0.55  # the power of the radius with which optical depth grows: small clouds let light through
)

Grid = NDArray[Any]


@dataclass(frozen=True)
class Box:
    low: Floats
    spacing: float
    counts: NDArray[np.intp]  # all even


def extinction_of(cloud: Body) -> float:
    """Return that of its core, per metre."""
    growth = float(np.clip((cloud.size / _USUAL_RADIUS_M) ** _OPTICAL_GROWTH, 0.45, 2.2))
    return TEXTURES[cloud.kind].optical_depth * growth / cloud.size


def box_of(context: Context, bank: Bank, voxels: float) -> Box:
    """Return a tight box of about that many voxels. That of a moving cloud serves all its times."""
    margin = 2.6 * TEXTURES[bank.chief.kind].relief * bank.size * max(bank.chief.detail, 0.5)
    low, high = bank.motion.corners() if bank.motion else _occupied(context, bank, voxels)
    low, high = low - margin, high + margin
    spacing = max(_spacing(high - low, voxels), bank.size / _VOXELS_PER_RADIUS)
    counts = np.array([uneven(2 * int(pairs) + 2, 2) for pairs in np.ceil((high - low) / spacing / 2)])
    return Box((low + high - counts * spacing) / 2, spacing, counts)


def voxels_of(context: Context, clouds: Sequence[Body], box: Box, travel: Floats) -> Grid:
    """`travel` is how far the clouds have moved, with their box."""
    low, chief = box.low + travel, max(clouds, key=lambda cloud: cloud.size)
    patches = Perlin(3, 2).scale(1.3 * chief.size)
    wander = _doubled(sampled(context, patches, box.low, 2 * box.spacing, (box.counts // 2).tolist())[..., 0])
    heights = low[2] + box.spacing * (np.arange(box.counts[2]) + 0.5)
    voxels = np.zeros((*wander.shape, 4), np.float32)
    depth = np.full(wander.shape, -np.inf, np.float32)
    for cloud in clouds:
        own = sampled(context, cloud, low, box.spacing, box.counts.tolist(), 0.8 * box.spacing)[..., 0]
        look, nearest = TEXTURES[cloud.kind], own > depth
        up = (heights - cloud.base) / max(cloud.bounds[5] - 0.5 * cloud.size - cloud.base, 0.1 * cloud.size)
        density, fray = (
            np.interp(up, np.linspace(0, 1, len(profile)), profile).astype(np.float32)[:, None, None]
            for profile in (look.density, look.fray)
        )
        share = 1.0 if cloud.kind == chief.kind else min(extinction_of(cloud) / extinction_of(chief), 1.5)
        np.copyto(voxels[..., 2], share * density, where=nearest)
        np.copyto(voxels[..., 3], fray + look.patchiness * wander, where=nearest)
        np.maximum(depth, own, out=depth)
    voxels[..., 0], sinking = _distances(depth, box.spacing)
    # Undersides fray, and tops do not.
    voxels[..., 3] = (
        np.clip(voxels[..., 3] + 0.45 * sinking, 0.03, 1 - 0.5 * np.clip(sinking, 0, 1) ** 2) ** 1.5
    )
    return voxels


def _spacing(span: Floats, voxels: float) -> float:
    return max(float(np.prod(span) / voxels) ** (1 / 3), float(span.max()) / _MAX_SIDE)


def _occupied(context: Context, bank: Bank, voxels: float) -> tuple[Floats, Floats]:
    """Find a tight box around the clouds, by a coarse look at a generous one."""
    low, high = bank.corners()
    low, high = low - bank.size, high + bank.size
    spacing = _spacing(high - low, min(_SURVEY_VOXELS, voxels / 4))
    counts, places = np.ceil((high - low) / spacing).astype(int).tolist(), []
    for cloud in bank.clouds:
        near = sampled(context, cloud, low, spacing, counts)[..., 0] > -0.5 * spacing
        places += [low + (np.argwhere(near)[:, ::-1] + 0.5) * spacing, cloud.balls[:, :3]]
    points = np.concatenate(places)
    return points.min(axis=0) - spacing, points.max(axis=0) + spacing


def _doubled(blocks: Grid) -> Grid:
    return blocks.repeat(2, 0).repeat(2, 1).repeat(2, 2)


def _distances(depth: Grid, spacing: float) -> tuple[Grid, Grid]:
    """Return true distances inside the surface, and how far it faces down, from -1 to 1."""
    up, north, east = np.gradient(depth, np.float32(spacing))
    steepness = np.maximum(ndimage.uniform_filter(np.sqrt(up * up + north * north + east * east), 3), 1)
    distance = depth / steepness

    # That holds only near the surface. Further out, measure to the nearest block of 2 x 2 x 2 with cloud.
    slices, rows, columns = depth.shape
    empty = (
        distance.reshape(slices // 2, 2, rows // 2, 2, columns // 2, 2).max(axis=(1, 3, 5)) < -0.5 * spacing
    )
    clear = (_doubled(ndimage.distance_transform_edt(empty).astype(np.float32)) * 2 - 2) * spacing
    far = np.clip((clear / spacing - 2) / 3, 0, 1)
    return distance * (1 - far) - clear * far, ndimage.uniform_filter(up / steepness, 5)
