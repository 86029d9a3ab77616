"""A scene on the GPU, drawn one sample at a time."""

from contextlib import ExitStack
from dataclasses import dataclass

import moderngl

from proc.gl.context import Context
from proc.gl.program import Rectangle
from proc.gl.textures import Target
from proc.render.buffers import NO_HIT, Buffers
from proc.render.clouds import Clouds
from proc.render.ground import Ground
from proc.render.quality import Quality
from proc.render.sky import Sky
from proc.render.view import View
from proc.scene import Scene
from proc.scene.camera import Camera, direction
from proc.scene.model import Sun

_STOPS_INTO_THE_SUN = 0.9  # by which the exposure drops, since the sky is brightest there


@dataclass(frozen=True)
class Shot:
    """All that may change from frame to frame."""

    camera: Camera
    sun: Sun
    time: float


class Stage:
    """Use it inside its context's ``with`` block."""

    def __init__(self, context: Context, scene: Scene, terrain_texels: int) -> None:
        self.scene, self._context = scene, context
        with ExitStack() as owned:
            self._sky = Sky(context, owned, scene.haze)
            self._ground = (
                Ground(context, owned, scene, scene.terrain, terrain_texels) if scene.terrain else None
            )
            self._clouds = Clouds(context, owned, scene)
            self._owned = owned.pop_all()

    def add_sample(
        self,
        buffers: Buffers,
        shot: Shot,
        quality: Quality,
        index: int,
        *,
        band: Rectangle | None = None,
        hurried: bool = False,
    ) -> None:
        """Make `buffers.total` the sum of samples 0 to `index`, whole or in bands from the bottom up.

        A `hurried` sample makes do with the clouds' light and the sky of an earlier one.
        """
        view = View(shot.camera, self.scene.staged(shot.camera.position), buffers.size, band)
        sun = direction(shot.sun.azimuth, shot.sun.elevation)
        self._sky.update(sun, view.eye[2], 0.08 if hurried else 0.0)
        facing = max(float(shot.camera.axes[2] @ sun), 0.0)
        self._exposure = self._sky.exposure * 2 ** (self.scene.exposure - _STOPS_INTO_THE_SUN * facing**3)
        self._clouds.light(sun, hurried=hurried)
        inputs = {
            **view.inputs(index),
            **self._sky.inputs,
            **self._clouds.shadow_inputs(shot.time),
            "ranges": buffers.ranges.texture,
            "time": shot.time,
            "landless": self._ground is None,
        }
        self._context.program("passes/sky.frag").draw(buffers.sample.framebuffer, inputs, view.area)
        if self._ground:
            self._ground.draw(buffers, inputs, quality, view.area, index)
        else:
            buffers.ranges.clear(NO_HIT, area=view.area)
        self._clouds.draw(buffers, inputs, quality, view, shot.time)
        sample = {"picture": buffers.sample.texture, "corner": (0, 0)}
        if index == 0:
            buffers.total.clear(area=view.area)
        with self._context.blending(moderngl.ONE, moderngl.ONE):
            self._context.program("passes/copy.frag").draw(buffers.total.framebuffer, sample, view.area)

    def develop(self, buffers: Buffers, samples: int, target: Target, band: Rectangle | None = None) -> None:
        """Draw the mean of the samples in display colours, stretched to the target."""
        exposure = self._exposure / samples
        inputs = {"picture": buffers.total.texture, "size": target.size, "exposure": exposure}
        self._context.program("passes/develop.frag").draw(target.framebuffer, inputs, band)

    def release(self) -> None:
        self._owned.close()
