"""Frames in a context and framebuffer that belong to the caller."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import moderngl
import numpy as np
from numpy.typing import ArrayLike

from proc.checks import Floats, finite_array, finite_number
from proc.errors import InputError
from proc.gl.context import GL_VERSION, Context
from proc.gl.state import set_aside
from proc.gl.textures import MAX_SIDE, Target
from proc.render.buffers import Buffers
from proc.render.motion import Motion
from proc.render.quality import quality_named
from proc.render.renderer import MAX_TIME_S
from proc.render.stage import Shot, Stage
from proc.render.view import View
from proc.scene import Scene
from proc.scene.camera import Camera


class EmbeddedRenderer:
    """Draws scenes with the caller's moderngl context, whose state every call leaves as it was.

    The context must be current whenever a method is called. `quality` is as for `proc.Renderer`.
    """

    _picture: Target
    _frame: Buffers  # of one pixel where a Motion draws
    _motion: Motion | None
    _resized: bool

    def __init__(self, context: moderngl.Context, quality: str = "interactive") -> None:
        if not isinstance(context, moderngl.Context) or context.version_code < GL_VERSION:
            raise InputError(f"context must be a moderngl context of OpenGL 3.3 or later, not {context!r}.")
        self._quality, self._moves = quality_named(quality), quality == "interactive"
        self._context: Context | None = Context(context, headless=False)
        self._stage: Stage | None = None
        self._sized, self._size = ExitStack(), (0, 0)

    def draw(
        self,
        scene: Scene,
        framebuffer: moderngl.Framebuffer,
        time: float = 0.0,
        *,
        position: ArrayLike | None = None,
        look_at: ArrayLike | None = None,
        fov: float | None = None,
        clip: Sequence[float] | None = None,
        cut: bool = False,
    ) -> None:
        """Fill the framebuffer's viewport with the scene at `time`, in sRGB.

        `position`, `look_at` and `fov` replace those of the scene's camera. With `clip`, the (near,
        far) of the caller's perspective projection in metres, the ground's depth is written too.
        An interactive frame builds on the one before it; say `cut` after a jump.
        """
        if self._context is None:
            raise InputError("This renderer has been closed.")
        if not isinstance(scene, Scene):
            raise InputError(f"draw takes what proc.load_scene returns, not {scene!r}.")
        if not isinstance(framebuffer, moderngl.Framebuffer) or framebuffer.ctx is not self._context.gl:
            raise InputError(f"framebuffer must be one of this renderer's context, not {framebuffer!r}.")
        if abs(finite_number("time", time)) > MAX_TIME_S:
            raise InputError(f"time must be within {MAX_TIME_S:,.0f} seconds of zero, not {time:g}.")
        shot = Shot(_camera(scene.camera.at(time), position, look_at, fov), scene.sun, float(time))
        planes, area = None if clip is None else _planes(clip), framebuffer.viewport
        if max(area[2:]) > MAX_SIDE:
            raise InputError(f"A viewport is at most {MAX_SIDE:,} pixels a side, not {max(area[2:]):,}.")
        if 0 in area[2:]:  # a minimised window
            return
        with self._context as context, set_aside(context.gl):
            ranges = self._render(context, scene, shot, area[2:], cut)
            eye = scene.staged(shot.camera.position)
            inputs = {
                **View(shot.camera, eye, self._frame, None).inputs(0),
                "picture": self._picture.texture,
                "ranges": ranges.texture,
                "corner": area[:2],
                "forward": shot.camera.axes[2],
                "clip": np.ones(2) if planes is None else planes * scene.scale,
            }
            if planes is not None:
                context.gl.enable(moderngl.DEPTH_TEST)  # GL writes no depth without
                context.gl.depth_func = "1"
            try:
                context.program("passes/embed.frag").draw(framebuffer, inputs, area)
            finally:
                framebuffer.viewport = area

    def _render(self, context: Context, scene: Scene, shot: Shot, size: tuple[int, int], cut: bool) -> Target:
        """Fill the picture, and return the ranges."""
        if size != self._size:
            self._resize(context, size)
        if self._stage is None or self._stage.scene is not scene:
            cut, stale, self._stage = True, self._stage, None
            if stale:
                stale.release()
            self._stage = Stage(context, scene, self._quality)
        source: Motion | Buffers = self._motion or self._frame
        if self._motion:
            self._motion.draw(self._stage, shot, cut=cut or self._resized)
        else:
            for index in range(self._quality.samples):
                self._stage.add_sample(self._frame, shot, self._quality, index)
        self._resized = False
        self._stage.develop(source.total, self._quality.samples, self._picture)
        return source.ranges

    def _resize(self, context: Context, size: tuple[int, int]) -> None:
        self._sized.close()
        self._size, self._resized = (0, 0), True
        self._picture = self._sized.enter_context(Target(context.gl, size, dtype="f1"))
        self._frame = Buffers(context.gl, (1, 1) if self._moves else size)
        self._frame.frame = size
        self._sized.callback(self._frame.release)
        self._motion = Motion(context, size) if self._moves else None
        if self._motion:
            self._sized.callback(self._motion.release)
        self._size = size

    def close(self) -> None:
        """Free all that this renderer made. The context stays the caller's."""
        if self._context is not None:
            with set_aside(self._context.gl):
                self._sized.close()
                if self._stage:
                    self._stage.release()
                self._context.release()
            self._context = self._stage = None

    def __enter__(self) -> "EmbeddedRenderer":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _camera(own: Camera, position: Any, look_at: Any, fov: float | None) -> Camera:
    ends = []
    for name, given, default in (("position", position, own.position), ("look_at", look_at, own.look_at)):
        ends.append(default if given is None else finite_array(name, given))
        if ends[-1].shape != (3,):
            raise InputError(f"{name} must be [x, y, z], not shape {ends[-1].shape}.")
    if (ends[0] == ends[1]).all():
        raise InputError("position and look_at are the same point, so there is no direction to look in.")
    if fov is not None and not 1 <= finite_number("fov", fov) <= 170:
        raise InputError(f"fov must be from 1 to 170 degrees, not {fov:g}.")
    return Camera(ends[0], ends[1], own.fov if fov is None else float(fov))


def _planes(clip: Sequence[float]) -> Floats:
    planes = finite_array("clip", clip)
    if planes.shape != (2,) or not 0 < planes[0] < planes[1]:
        raise InputError(f"clip must be (near, far) with 0 < near < far, not {clip!r}.")
    return planes
