"""Frames without a window."""

from collections.abc import Sequence

import numpy as np

from proc import progress
from proc.checks import finite_number, whole_number
from proc.errors import InputError
from proc.gl.context import Context
from proc.gl.textures import Target
from proc.render.buffers import Buffers
from proc.render.frame import Frame, read_depth, read_frame
from proc.render.motion import Motion
from proc.render.quality import quality_named
from proc.render.stage import Shot, Stage
from proc.scene import Scene

MAX_SIDE = 8192
MAX_TIME_S = 1e6
_LONGEST_STEP_S = 0.25  # between two frames of one motion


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
        self._last_time = 0.0
        context = Context.headless()
        self._context: Context | None = context
        try:
            with context:
                self._motion = Motion(context, self.size) if quality == "interactive" else None
                self._buffers = None if self._motion else Buffers(context.gl, self.size)
                self._image = Target(context.gl, self.size, dtype="f1")
        except BaseException:
            self.close()
            raise

    def render(self, scene: Scene, time: float = 0.0, *, cut: bool = False) -> Frame:
        """Draw `scene` as it is at `time`, in seconds.

        An interactive frame builds on the one before it, if that is at most 0.25 s earlier in the
        same scene. With `cut` it does not, and like all others depends only on the scene and time.
        """
        if not isinstance(scene, Scene):
            raise InputError(f"render takes what proc.load_scene returns, not {scene!r}.")
        if abs(finite_number("time", time)) > MAX_TIME_S:
            raise InputError(f"time must be within {MAX_TIME_S:,.0f} seconds of zero, not {time:g}.")
        if self._context is None:
            raise InputError("This renderer has been closed.")
        samples, shot = self._quality.samples, Shot(scene.camera.at(time), scene.sun, float(time))
        with self._context as context, progress.task("Rendering", samples + 1) as advance:
            if self._stage is not None and self._stage.scene is not scene:
                self._stage.release()
                self._stage = None
            follows = self._stage is not None and not cut and 0 < time - self._last_time <= _LONGEST_STEP_S
            stage = self._stage = self._stage or Stage(context, scene, self._quality)
            self._last_time = float(time)
            advance(1)
            if self._motion is not None:
                self._motion.draw(stage, shot, cut=not follows, hurried=follows)
                total, depth = self._motion.total, read_depth(self._motion.ranges, scene.scale)
            else:
                assert self._buffers is not None
                total = self._buffers.total
                for index in range(samples):
                    stage.add_sample(self._buffers, shot, self._quality, index)
                    if index == 0:
                        depth = read_depth(self._buffers.ranges, scene.scale)
                    context.gl.finish()
                    advance(1)
            stage.develop(total, samples, self._image)
            return read_frame(self._image, total, samples, depth)

    def close(self) -> None:
        """Free the context and all that is in it."""
        if self._context is not None:
            self._context.release()
            self._context = self._stage = None

    def __enter__(self) -> "Renderer":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
