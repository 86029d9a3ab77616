"""Frames without a window."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from proc import progress
from proc.checks import finite_number, whole_number
from proc.errors import InputError
from proc.gl.context import Context
from proc.gl.textures import Target
from proc.render.buffers import NO_HIT, Buffers
from proc.render.quality import quality_named
from proc.render.stage import Shot, Stage
from proc.scene import Scene

MAX_SIDE = 8192
MAX_TIME_S = 1e6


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


class Renderer:
    """Draws scenes at `size` (width, height) on a GL context of its own, which needs no display.

    `quality` is "interactive", "high" or "final". The last scene's caches are kept for its next frame.
    """

    def __init__(self, size: Sequence[int] = (1280, 720), quality: str = "high") -> None:
        if np.shape(size) != (2,):
            raise InputError(f"size must be (width, height), not {size!r}.")
        self.size = (
            whole_number("The width", size[0], 1, MAX_SIDE),
            whole_number("The height", size[1], 1, MAX_SIDE),
        )
        self._quality = quality_named(quality)
        self._stage: Stage | None = None
        context = Context.headless()
        self._context: Context | None = context
        try:
            with context:
                self._buffers = Buffers(context.gl, self.size)
                self._image = Target(context.gl, self.size, dtype="f1")
        except BaseException:
            self.close()
            raise

    def render(self, scene: Scene, time: float = 0.0) -> Frame:
        """Draw `scene` as it is at `time`, in seconds. The same arguments give the same frame."""
        if not isinstance(scene, Scene):
            raise InputError(f"render takes what proc.load_scene returns, not {scene!r}.")
        if abs(finite_number("time", time)) > MAX_TIME_S:
            raise InputError(f"time must be within {MAX_TIME_S:,.0f} seconds of zero, not {time:g}.")
        if self._context is None:
            raise InputError("This renderer has been closed.")
        buffers, samples = self._buffers, self._quality.samples
        shot = Shot(scene.camera.at(time), scene.sun, float(time))
        with self._context as context, progress.task("Rendering", samples + 1) as advance:
            if self._stage is not None and self._stage.scene is not scene:
                self._stage.release()
                self._stage = None
            stage = self._stage = self._stage or Stage(context, scene, self._quality)
            advance(1)
            for index in range(samples):
                stage.add_sample(buffers, shot, self._quality, index)
                if index == 0:
                    ranges = buffers.ranges.read()[::-1, :, 0]
                context.gl.finish()
                advance(1)
            stage.develop(buffers.total, samples, self._image)
            total = buffers.total.read()[::-1]
            return Frame(
                image=np.ascontiguousarray(self._image.read()[::-1, :, :3]),
                radiance=total[..., :3] / np.float32(samples),
                depth=np.where(ranges < NO_HIT / 2, ranges / np.float32(scene.scale), np.float32(np.inf)),
                cloud_alpha=np.clip(1 - total[..., 3] / np.float32(samples), 0, 1),
            )

    def close(self) -> None:
        """Free the context and all that is in it."""
        if self._context is not None:
            self._context.release()
            self._context = self._stage = None

    def __enter__(self) -> "Renderer":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
