"""A finished frame, and how it comes back from the GPU."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.gl.textures import Target
from proc.render.buffers import NO_HIT


@dataclass(frozen=True)
class Frame:
    """Arrays of (rows, columns), with row 0 on top."""

    #: sRGB, as (rows, columns, 3) of uint8.
    image: NDArray[np.uint8]
    #: Linear RGB before exposure, per steradian, for a sun of unit irradiance above the air.
    radiance: NDArray[np.float32]
    #: Metres along the ray through each pixel's centre to terrain or water; inf for sky.
    depth: NDArray[np.float32]
    #: The share of each pixel that cloud covers.
    cloud_alpha: NDArray[np.float32]

    def _repr_png_(self) -> bytes:
        """Jupyter shows this."""
        from PIL import Image

        file = io.BytesIO()
        Image.fromarray(self.image).save(file, "PNG")
        return file.getvalue()


def read_frame(image: Target, total: Target, samples: int, depth: NDArray[np.float32]) -> Frame:
    """`total` is the sum of the samples, and `image` their developed mean."""
    radiance, cloud = _channels(total, 3), np.subtract(samples, total.read()[::-1, :, 3], dtype=np.float32)
    if samples > 1:
        radiance /= samples
        cloud /= samples
    return Frame(_channels(image, 3), radiance, depth, cloud.clip(0, 1, out=cloud))


def read_depth(ranges: Target, scale: float) -> NDArray[np.float32]:
    depth = _channels(ranges, 1)[..., 0]
    sky = depth > NO_HIT / 2
    np.copyto(depth, np.inf, where=sky)
    depth /= scale
    return depth


def _channels(target: Target, count: int) -> NDArray[Any]:
    """The driver drops channels five times as fast as NumPy does."""
    is_bytes = target.texture.dtype == "f1"
    pixels = np.empty((target.size[1], target.size[0], count), np.uint8 if is_bytes else np.float32)
    target.framebuffer.read_into(
        pixels, viewport=(0, 0, *target.size), components=count, dtype="f1" if is_bytes else "f4"
    )
    return pixels[::-1].copy()
