"""The targets of one frame size."""

from typing import Any

from proc.gl.textures import Target

BLOCK = 6  # pixels a side that share the start of their march
NO_HIT = 1e30  # as in shaders/terrain/march.glsl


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
        self.slopes = Target(gl, size)
        # Light and clearness, and nearness (1 / range) times cover. Layers are merged from one to the other.
        self.clouds, self.spare_clouds = (Target(gl, size, (4, 4)) for _ in range(2))
        self.starts = Target(gl, [-(-side // BLOCK) for side in size], (1,))

    def release(self) -> None:
        for target in (
            self.sample,
            self.total,
            self.ranges,
            self.slopes,
            self.starts,
            self.clouds,
            self.spare_clouds,
        ):
            target.release()
