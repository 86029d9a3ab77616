"""The viewer's picture: quick while the shot changes, and refined while it does not."""

import math
import time

from proc.gl.context import Context
from proc.gl.textures import Target
from proc.render.buffers import Buffers
from proc.render.quality import QUALITIES
from proc.render.stage import Shot, Stage

_FRAME_S = 1 / 15  # resolution drops to hold this, and refinement pauses this often to take input
_SCALES = (1.0, 0.8, 0.64, 0.5, 0.4, 0.32, 0.25)
_FIRST_PIXELS = 640 * 360
_SAMPLES = 12


class Canvas:
    """`picture` is in display colours, at the size of the window's framebuffer."""

    def __init__(self, context: Context, stage: Stage, size: tuple[int, int]) -> None:
        self._context, self._stage, self.size = context, stage, size
        self.picture = Target(context.gl, size, dtype="f1")
        self._full = Buffers(context.gl, size)
        self._quick: Buffers | None = None
        self._pixels = float(_FIRST_PIXELS)  # that a quick frame has time for
        self._band = 32  # rows that a step of refinement has time for
        self._sample, self._row = 0, 0
        self.shot: Shot | None = None
        self.frame_s, self.scale = 0.0, 1.0

    @property
    def refined(self) -> float:
        """The share of the refinement that is done."""
        return (self._sample + self._row / self.size[1]) / _SAMPLES

    def draw(self, shot: Shot) -> None:
        wanted = math.sqrt(self._pixels / math.prod(self.size))
        if self._quick is None or not 0.8 < wanted / self.scale < 1.25:
            self.scale = min(_SCALES, key=lambda scale: abs(scale - wanted))
        size = (max(round(self.size[0] * self.scale), 1), max(round(self.size[1] * self.scale), 1))
        if self._quick is None or self._quick.size != size:
            if self._quick:
                self._quick.release()
            self._quick = Buffers(self._context.gl, size)
        start = time.perf_counter()
        self._stage.add_sample(self._quick, shot, QUALITIES["interactive"], 0, hurried=True)
        self._stage.develop(self._quick.total, 1, self.picture)
        self._context.gl.finish()
        self.frame_s = time.perf_counter() - start
        if self.shot is not None and self.shot.sun == shot.sun:  # else the time went into caches
            self._pixels = math.sqrt(self._pixels * math.prod(size) * _FRAME_S / self.frame_s)
        self.shot, self._sample, self._row = shot, 0, 0

    def refine(self) -> None:
        """Add a sample to the next band of rows."""
        assert self.shot is not None
        band = (0, self._row, self.size[0], min(self._band, self.size[1] - self._row))
        start = time.perf_counter()
        self._stage.add_sample(self._full, self.shot, QUALITIES["high"], self._sample, band=band)
        self._stage.develop(self._full.total, self._sample + 1, self.picture, band)
        self._context.gl.finish()
        affordable = band[3] * _FRAME_S / (time.perf_counter() - start)
        self._band = round(min(max(affordable, 16), 2 * self._band))
        self._row += band[3]
        if self._row == self.size[1]:
            self._sample, self._row = self._sample + 1, 0

    def release(self) -> None:
        for resource in (self.picture, self._full, self._quick):
            if resource:
                resource.release()
