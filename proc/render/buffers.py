"""The targets of one frame size."""

from typing import Any

from proc.gl.textures import Target

BLOCK = 6  # pixels a side that share the start of their march
NO_HIT = 1e30  # as in shaders/terrain/march.glsl


class Buffers:
    """`sample` and `total` hold radiance, and in alpha the share of a pixel that no cloud covers."""

    def __init__(self, gl: Any, size: tuple[int, int]) -> None:
        self.size = size
        self.sample = Target(gl, size)
        self.total = Target(gl, size)
        self.ranges = Target(gl, size, (1,))
        self.slopes = Target(gl, size)
        self.starts = Target(gl, [-(-side // BLOCK) for side in size], (1,))

    def release(self) -> None:
        for target in (self.sample, self.total, self.ranges, self.slopes, self.starts):
            target.release()
