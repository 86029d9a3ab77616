"""The viewer's picture: quick while the shot changes, and refined while it does not."""

import math
import time
from collections.abc import Callable

import numpy as np

from proc.checks import Floats
from proc.gl.context import Context
from proc.gl.program import Rectangle
from proc.gl.state import finish
from proc.gl.textures import Target
from proc.render.buffers import Buffers
from proc.render.motion import Motion
from proc.render.quality import Quality
from proc.render.stage import Shot, Stage
from proc.viewer.governor import Governor

Overlay = Callable[[Stage, Shot, Target, Target, Rectangle | None], None]  # the ranges, and the picture

_BAND_S = 1 / 20  # refinement pauses this often to take input


class Canvas:
    """`picture` is in display colours. `fixed_scale`, if set, stops the resolution from adapting."""

    def __init__(self, context: Context, size: tuple[int, int], governor: Governor) -> None:
        self._context, self.size = context, size
        self.picture = Target(context.gl, size, dtype="f1")
        self.picture.clear()
        self._governor = governor
        self.fixed_scale: float | None = None
        self.frame_s, self.scale = 0.0, 1.0
        self.shot: Shot | None = None
        self.overlay: Overlay | None = None
        self._motion: Motion | None = None
        self._full: Buffers | None = None
        self._ranges: Floats | None = None
        self._band = 16  # rows that a step of refinement has time for
        self._quality: Quality | None = None
        self._sample = self._row = self._shown_samples = 0

    def draw(self, stage: Stage, shot: Shot, *, cut: bool) -> None:
        self.scale = self.fixed_scale or self._governor.scale(self.size)
        size = (max(round(self.size[0] * self.scale), 1), max(round(self.size[1] * self.scale), 1))
        if self._motion is None or self._motion.size != size:
            if self._motion:
                self._motion.release()
            self._motion, cut = Motion(self._context, size), True
        start = time.perf_counter()
        self._motion.draw(stage, shot, cut=cut, hurried=self.shot is not None)
        self._develop(stage, shot, self._motion, 1, None)
        finish(self._context.gl)
        seconds = time.perf_counter() - start
        self._governor.count(math.prod(size), seconds)
        self.frame_s = self.frame_s if cut else seconds  # a cut may wait for compilers and caches
        self.shot, self._ranges, self._quality, self._shown_samples = shot, None, None, 0

    def ranges(self) -> Floats:
        """Return the staged range to the ground in the last quick frame, with row 0 on top."""
        if self._ranges is None:
            self._ranges = (
                self._motion.drawn_ranges.read()[::-1, :, 0] if self._motion else np.full((1, 1), 1e30)
            )
        return self._ranges

    def refined(self, quality: Quality) -> float:
        """The share of the samples of that quality that are done."""
        return (
            (self._sample + self._row / self.size[1]) / quality.samples if quality is self._quality else 0.0
        )

    def refine(self, stage: Stage, quality: Quality) -> None:
        """Add a sample to the next band of rows. It shows once it is as smooth as what is there."""
        assert self.shot is not None
        if quality is not self._quality:
            self._quality, self._sample, self._row, self._band = quality, 0, 0, max(self._band // 2, 8)
        self._full = self._full or Buffers(self._context.gl, self.size)
        band = (0, self._row, self.size[0], min(self._band, self.size[1] - self._row))
        start = time.perf_counter()
        stage.add_sample(self._full, self.shot, quality, self._sample, band=band)
        if self._sample + 1 >= self._shown_samples:
            self._develop(stage, self.shot, self._full, self._sample + 1, band)
        finish(self._context.gl)
        affordable = band[3] * _BAND_S / (time.perf_counter() - start)
        self._band = round(min(max(affordable, 8), 2 * self._band, self.size[1]))
        self._row += band[3]
        if self._row == self.size[1]:
            self._sample, self._row = self._sample + 1, 0
            self._shown_samples = max(self._shown_samples, self._sample)

    def _develop(
        self, stage: Stage, shot: Shot, source: Motion | Buffers, samples: int, band: Rectangle | None
    ) -> None:
        stage.develop(source.total, samples, self.picture, band)
        if self.overlay:
            self.overlay(stage, shot, source.ranges, self.picture, band)

    def release(self) -> None:
        for resource in (self.picture, self._full, self._motion):
            if resource:
                resource.release()
