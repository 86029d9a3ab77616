"""The targets of one frame size."""

from typing import Any

from proc.gl.program import Rectangle
from proc.gl.textures import Target

BLOCK = 4  # pixels a side that share the start of their march
NO_HIT = 1e30  # as in shaders/terrain/march.glsl


def blocks_of(area: Rectangle) -> Rectangle:
    """Return the blocks that hold any pixel of `area`."""
    left, bottom = area[0] // BLOCK, area[1] // BLOCK
    right, top = (-(-(area[k] + area[k + 2]) // BLOCK) for k in (0, 1))
    return left, bottom, right - left, top - bottom


class Buffers:
    """`sample` and `total` hold radiance, and in alpha the share of a pixel that no cloud covers.

    To draw a tile, set `frame` to the size of the whole and `corner` to a multiple of BLOCK.
    """

    def __init__(self, gl: Any, size: tuple[int, int]) -> None:
        self.size = size
        self.frame: tuple[float, float] = size
        self.corner = (0, 0)
        self.sample = Target(gl, size)
        self.total = Target(gl, size)
        self.ranges = Target(gl, size, (2,))  # to the ground, and the steps that it took
        # Light and clearness, and nearness (1 / range) times cover. Layers are merged from one to the other.
        self.clouds, self.spare_clouds = (Target(gl, size, (4, 4)) for _ in range(2))
        # What is hidden, as a depth, since only a depth test spares llvmpipe a shader.
        self._hidden = gl.depth_renderbuffer(size)
        self.hiding = gl.framebuffer([], self._hidden)
        self._unhidden = {
            each: gl.framebuffer(each.textures, self._hidden) for each in (self.clouds, self.spare_clouds)
        }
        for framebuffer in self._unhidden.values():
            framebuffer.depth_mask = False
        self.layer_starts = Target(gl, [-(-side // BLOCK) for side in size], (1,))

    @property
    def unhidden_clouds(self) -> Any:
        """The framebuffer of `clouds`, with the depth that was drawn into `hiding`."""
        return self._unhidden[self.clouds]

    def release(self) -> None:
        for target in (
            self.hiding,
            *self._unhidden.values(),
            self._hidden,
            self.sample,
            self.total,
            self.ranges,
            self.layer_starts,
            self.clouds,
            self.spare_clouds,
        ):
            target.release()
