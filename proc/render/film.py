"""From the sums on the GPU to a Frame."""

from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.gl.context import Context
from proc.gl.textures import Target
from proc.render.buffers import NO_HIT
from proc.render.frame import Frame

DITHER_PERIOD = 64  # as in shaders/passes/develop.frag


def developed(
    context: Context, total: Target, samples: int, exposure: Floats, depth: NDArray[np.float32], image: Target
) -> Frame:
    """`total` is the sum of the samples, and `image` a target of bytes of its size."""
    inputs = {"picture": total.texture, "size": image.size, "exposure": exposure / samples}
    # Filtering would mix in a trace of the next pixel, and how much depends on the tile's size.
    usual, total.texture.filter = total.texture.filter, (moderngl.NEAREST, moderngl.NEAREST)
    context.program("passes/develop.frag").draw(image.framebuffer, inputs)
    total.texture.filter = usual
    # Shafts are subtracted, and in deep shade take a little too much.
    radiance = np.maximum(_channels(total, 3), np.float32(0), order="C")
    cloud = np.subtract(samples, total.read()[::-1, :, 3], dtype=np.float32)
    if samples > 1:
        radiance /= samples
        cloud /= samples
    red, green, blue = exposure.tolist()
    return Frame(_channels(image, 3).copy(), radiance, depth, cloud.clip(0, 1, out=cloud), (red, green, blue))


def depth_of(ranges: Target, scale: float) -> NDArray[np.float32]:
    depth = _channels(ranges, 1)[..., 0].copy()
    np.copyto(depth, np.inf, where=depth > NO_HIT / 2)
    depth /= scale
    return depth


def _channels(target: Target, count: int) -> NDArray[Any]:
    """The driver drops channels five times as fast as NumPy does."""
    is_bytes = target.texture.dtype == "f1"
    pixels = np.empty((target.size[1], target.size[0], count), np.uint8 if is_bytes else np.float32)
    target.framebuffer.read_into(
        pixels, viewport=(0, 0, *target.size), components=count, dtype="f1" if is_bytes else "f4"
    )
    return pixels[::-1]
