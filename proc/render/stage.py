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
from proc.render.stam import Stam
from proc.render.view import View
from proc.scene import Scene
from proc.scene.camera import Camera, direction
from proc.scene.sun import Sun

_STOPS_INTO_THE_SUN = 0.9  # by which the exposure drops, since the sky is brightest there


@dataclass(frozen=True)
class Shot:
    """All that may change from frame to frame."""

    camera: Camera
    sun: Sun
    time: float


class Stage:
    """Use it inside its context's ``with`` block."""

    def __init__(self, context: Context, scene: Scene, caches: Quality) -> None:
        self._context = context
        self.ground: Ground | None = None
        self._owned = {"sky": ExitStack(), "ground": ExitStack(), "clouds": ExitStack()}
        self._made_for: dict[str, object] = {}
        try:
            self.update(scene, caches)
        except BaseException:
            self.release()
            raise

    def update(self, scene: Scene, caches: Quality) -> None:
        """Show another scene, or fill the caches more finely. What has not changed is kept."""
        context, place = self._context, (*scene.origin.tolist(), scene.scale)
        if owned := self._renewed("sky", scene.haze):
            self._sky = Sky(context, owned, scene.haze)
        if owned := self._renewed("ground", (id(scene.terrain), scene.cover, place, caches.terrain_texels)):
            terrain = scene.terrain
            self.ground = Ground(context, owned, scene, terrain, caches.terrain_texels) if terrain else None
        if owned := self._renewed("clouds", id(scene)):
            self._clouds = Clouds(context, owned, scene)
            by_stam = scene.description.render.clouds != "default"
            self._stam = Stam(context, owned, scene) if by_stam else None
        self.scene = scene

    def _renewed(self, part: str, key: object) -> ExitStack | None:
        """Free a part that was made for something else, and return what is to own the new one."""
        if self._made_for.get(part) == key:
            return None
        self._owned[part].close()
        self._made_for[part] = key
        return self._owned[part]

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
        view = View(shot.camera, self.scene.staged(shot.camera.position), buffers, band)
        sun = direction(shot.sun.azimuth, shot.sun.elevation)
        self._sky.update(sun, view.eye[2], 0.08 if hurried else 0.0)
        facing = max(float(shot.camera.axes[2] @ sun), 0.0)
        self.exposure = self._sky.exposure * 2 ** (self.scene.exposure - _STOPS_INTO_THE_SUN * facing**3)
        self._clouds.light(sun, hurried=hurried)
        inputs = {
            **view.inputs(index),
            **self._sky.inputs,
            **self._clouds.shadow_inputs(shot.time),
            "ranges": buffers.ranges.texture,
            "time": shot.time,
            "landless": self.ground is None,
        }
        self._context.program("passes/sky.frag").draw(buffers.sample.framebuffer, inputs, view.area)
        if self.ground:
            self.ground.draw(buffers, inputs, quality, view.area, index)
        else:
            buffers.ranges.clear(NO_HIT, area=view.area)
        (self._stam or self._clouds).draw(buffers, inputs, quality, view, shot.time)
        sample = {"picture": buffers.sample.texture, "corner": (0, 0)}
        if index == 0:
            buffers.total.clear(area=view.area)
        with self._context.blending(moderngl.ONE, moderngl.ONE):
            self._context.program("passes/copy.frag").draw(buffers.total.framebuffer, sample, view.area)

    def develop(self, total: Target, samples: int, target: Target, band: Rectangle | None = None) -> None:
        """Draw the mean of the samples in display colours, stretched to the target."""
        exposure = self.exposure / samples
        inputs = {"picture": total.texture, "size": target.size, "exposure": exposure}
        self._context.program("passes/develop.frag").draw(target.framebuffer, inputs, band)

    def release(self) -> None:
        for owned in self._owned.values():
            owned.close()
