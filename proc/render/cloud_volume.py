"""A bank of cloud cached in a 3D texture; shaders/clouds/volume.glsl reads it.

The field is turned into a true distance, so that rays skip empty air and fine detail moves the
surface by a known length. Light sits in the same texel, so a step costs one fetch.
"""

from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from proc.checks import Floats
from proc.clouds.bank import Bank
from proc.gl.context import Context
from proc.gl.sampling import ROWS, sampled
from proc.gl.textures import Target, texture
from proc.noise import Perlin

_MAX_SIDE = 248  # with its border, within the 256 that GL 3.3 promises
_VOXELS_PER_RADIUS = 22  # more would show nothing new: the field has no finer billows
_SURVEY_VOXELS = 60_000

# In typical radii, so that a cloud looks the same at any size.
_OPTICAL_DEPTH = 30.0
_BILLOW_WIDTH = 0.16
_BILLOW_HEIGHT = 0.055


class CloudVolume:
    """`low` and `span` are the box in the bank's coordinates."""

    def __init__(self, context: Context, owned: ExitStack, bank: Bank, voxels: float) -> None:
        self._context = context
        self.sun: Floats = np.zeros(3)  # that it was last lit by
        detail = max(cloud.detail for cloud in bank.clouds)
        height = _BILLOW_HEIGHT * bank.size * min(detail, 1.5)
        low, high = _occupied(context, bank, 2.2 * height)
        spacing = max(_spacing(high - low, voxels), bank.size / _VOXELS_PER_RADIUS)
        counts = 2 * np.ceil((high - low) / spacing / 2).astype(int) + 2
        self.span = counts * spacing
        self.low = (low + high - self.span) / 2

        depth = _depths(context, bank, self.low, spacing, counts, footprint=0.8 * spacing)
        evaporating = _evaporation(context, bank, self.low, spacing, counts)
        self._shape = texture(context.gl, counts.tolist(), 4, _distances(depth, spacing, evaporating))
        self._lit = texture(context.gl, counts.tolist(), 4)
        owned.callback(self._shape.release)
        owned.callback(self._lit.release)
        self.inputs: dict[str, Any] = {
            "cloud_volume": self._lit,
            "cloud_size": self.span,
            "cloud_form": (_OPTICAL_DEPTH / bank.size, _BILLOW_WIDTH * bank.size, height),
        }

    def light(self, sun: Floats) -> None:
        self.sun = sun
        columns, rows, slices = self._lit.size
        batch = min(slices, ROWS // rows)
        program = self._context.program("passes/cloud_light.frag")
        with Target(self._context.gl, (columns, rows * batch)) as target:
            for first in range(0, slices, batch):
                count = min(batch, slices - first)
                inputs = {**self.inputs, "cloud_volume": self._shape, "sun": sun, "first_slice": first}
                program.draw(target.framebuffer, inputs, (0, 0, columns, rows * count))
                self._lit.write(target.read()[: rows * count], viewport=(0, 0, first, columns, rows, count))


def _spacing(span: Floats, voxels: float) -> float:
    return max(float(np.prod(span) / voxels) ** (1 / 3), float(span.max()) / _MAX_SIDE)


def _depths(
    context: Context, bank: Bank, low: Floats, spacing: float, counts: Any, footprint: float
) -> NDArray[Any]:
    parts = (
        sampled(context, cloud, low, spacing, counts.tolist(), footprint)[..., 0] for cloud in bank.clouds
    )
    depth = next(parts).copy()
    for part in parts:
        np.maximum(depth, part, out=depth)
    return depth


def _occupied(context: Context, bank: Bank, margin: float) -> tuple[Floats, Floats]:
    """Find a tight box around the cloud, by a coarse look at a generous one."""
    low, high = bank.corners()
    low, high = low - bank.size, high + bank.size
    spacing = _spacing(high - low, _SURVEY_VOXELS)
    depth = _depths(context, bank, low, spacing, np.ceil((high - low) / spacing).astype(int), footprint=0.0)
    cells = low + (np.argwhere(depth > -0.5 * spacing)[:, ::-1] + 0.5) * spacing
    points = np.concatenate([cells, *(cloud.points for cloud in bank.clouds)])
    return points.min(axis=0) - spacing - margin, points.max(axis=0) + spacing + margin


def _evaporation(context: Context, bank: Bank, low: Floats, spacing: float, counts: Any) -> NDArray[Any]:
    """Cumulus tears into wisps around its base and in patches, and is crisp where it rises."""
    patches = Perlin(3, 2).scale(1.3 * bank.size)
    coarse = sampled(context, patches, low, 2 * spacing, (counts // 2).tolist())[..., 0]
    heights = (low[2] + spacing * np.arange(counts[2]) - min(cloud.base for cloud in bank.clouds)) / bank.size
    by_height = np.interp(heights, [0, 0.7, 1.6, 3], [0.85, 0.58, 0.28, 0.2]).astype(np.float32)
    return by_height[:, None, None] + 0.85 * _doubled(coarse)


def _doubled(blocks: NDArray[Any]) -> NDArray[Any]:
    return blocks.repeat(2, 0).repeat(2, 1).repeat(2, 2)


def _distances(depth: NDArray[Any], spacing: float, evaporating: NDArray[Any]) -> NDArray[Any]:
    """Return voxels of (distance inside the surface, 0, 0, fray). Undersides fray, and tops do not."""
    up, north, east = np.gradient(depth, np.float32(spacing))
    steepness = np.maximum(ndimage.uniform_filter(np.sqrt(up * up + north * north + east * east), 3), 1)
    distance = depth / steepness

    # That holds only near the surface. Further out, measure to the nearest block of 2 x 2 x 2 with cloud.
    slices, rows, columns = depth.shape
    empty = (
        distance.reshape(slices // 2, 2, rows // 2, 2, columns // 2, 2).max(axis=(1, 3, 5)) < -0.5 * spacing
    )
    blocks = ndimage.distance_transform_edt(empty).astype(np.float32)
    clear = (_doubled(blocks) * 2 - 2) * spacing
    far = np.clip((clear / spacing - 2) / 3, 0, 1)

    voxels = np.zeros((*depth.shape, 4), np.float32)
    voxels[..., 0] = distance * (1 - far) - clear * far
    sinking = ndimage.uniform_filter(up / steepness, 5)
    voxels[..., 3] = np.clip(evaporating + 0.55 * sinking, 0.03, 1 - 0.5 * np.clip(sinking, 0, 1) ** 2) ** 1.5
    return voxels
