"""A scene on the GPU, drawn one sample at a time."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import moderngl

from proc.gl.context import Context
from proc.gl.program import Inputs, Rectangle
from proc.gl.sharing import Owner
from proc.gl.textures import Target
from proc.render.buffers import NO_HIT, Buffers
from proc.render.clouds import Weather
from proc.render.ground import Ground, texels_for
from proc.render.quality import Quality
from proc.render.sky import FIXED_EXPOSURE, Sky
from proc.render.stam import Stam
from proc.render.view import View
from proc.scene import Scene
from proc.scene.camera import Camera, direction
from proc.scene.sun import Sun

_STOPS_INTO_THE_SUN = 0.9  # by which the exposure drops, since the sky is brightest there
_GLOOM_ADAPTATION = 0.45  # below 1, an overcast day stays darker than a clear one
_MIRROR_FRAMES = 4  # for which hurried frames keep the clouds' reflection


@dataclass(frozen=True)
class Shot:
    """All that may change from frame to frame."""

    camera: Camera
    sun: Sun
    time: float
    counting: bool = False  # show the steps of the marches, not the light


class Stage:
    """Use it inside its context's ``with`` block. It shares those caches of `like` that will do."""

    _sky: Sky
    _texels: int
    _mirror_age = _MIRROR_FRAMES

    def __init__(self, context: Context, scene: Scene, caches: Quality, like: "Stage | None" = None) -> None:
        self._context, self._weather = context, Weather(context)
        self.ground: Ground | None = None
        self._owned = {"sky": Owner(), "ground": Owner(), "stam": Owner()}
        self._made_for: dict[str, object] = {}
        if like:
            self._sky, self.ground, self._texels = like._sky, like.ground, like._texels
            for part in ("sky", "ground"):
                self._owned[part], self._made_for[part] = like._owned[part].share(), like._made_for[part]
            self._weather.borrow(like._weather)
        try:
            self.update(scene, caches)
        except BaseException:
            self.release()
            raise

    def update(self, scene: Scene, caches: Quality) -> None:
        """Show another scene, or fill the caches more finely. What has not changed is kept."""
        context, terrain = self._context, scene.terrain
        if owned := self._renewed("sky", scene.haze):
            self._sky = Sky(context, owned, scene.haze)
        same_land = (id(terrain), scene.cover, *scene.origin.tolist(), scene.scale)
        texels = texels_for(scene, caches.terrain_texels)
        if self._made_for.get("ground") == same_land and self._texels < texels:
            del self._made_for["ground"]
        if owned := self._renewed("ground", same_land):
            self._texels, self._mirror_age = texels, _MIRROR_FRAMES
            self.ground = Ground(context, owned, scene, terrain, self._texels) if terrain else None
        if self.ground:
            self.ground.restyle(scene)
        if owned := self._renewed("stam", id(scene)):
            self._stam = Stam(context, owned, scene) if scene.description.render.clouds != "default" else None
        # Under Stam's renderers the volumes give only shadows and reflections, so the coarsest will do.
        self._weather.update(scene, replace(caches, cloud_voxels=0) if self._stam else caches)
        self.scene = scene
        self._framed: tuple[Any, ...] = (None,)

    def _renewed(self, part: str, key: object) -> ExitStack | None:
        """Free a part that was made for something else, and return what is to own the new one."""
        if self._made_for.get(part) == key:
            return None
        self._owned[part].close()
        self._owned[part], self._made_for[part] = Owner(), key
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
        self.draw_sample(
            buffers, shot, quality, view, view.inputs(index, quality.samples), index, hurried=hurried
        )
        if index == 0:
            buffers.total.clear(area=view.area)
        with self._context.blending(moderngl.ONE, moderngl.ONE):
            sample = {"picture": buffers.sample.texture, "corner": (0, 0)}
            self._context.program("passes/copy.frag").draw(buffers.total.framebuffer, sample, view.area)

    def draw_sample(
        self,
        buffers: Buffers,
        shot: Shot,
        quality: Quality,
        view: View,
        rays: Inputs,
        index: int,
        *,
        hurried: bool,
    ) -> None:
        """Fill `buffers.sample`, with the uniforms of shaders/view/ray.glsl from `rays`."""
        weather, inputs = self._weather, self._lit(shot, quality, view, rays, hurried=hurried)
        inputs["ranges"] = buffers.ranges.texture
        self._context.program("passes/sky.frag").draw(buffers.sample.framebuffer, inputs, view.area)
        if self.ground:
            self.ground.draw(buffers, inputs, quality, view.area, index)
            inputs = {**self.ground.inputs, **inputs}
        else:
            buffers.ranges.clear(NO_HIT, area=view.area)
        weather.march(buffers, inputs, quality, view, shot.time, placed=self._stam is None)
        if shot.counting:
            own = {**inputs, "clouds": buffers.clouds.texture, "exposure": self.exposure}
            self._context.program("passes/steps.frag").draw(buffers.sample.framebuffer, own, view.area)
            return
        if not weather.is_clear:
            weather.composite(buffers, inputs, view)
        if self._stam:
            self._stam.draw(buffers, inputs, quality, view, shot.time)

    def _lit(
        self, shot: Shot, quality: Quality, view: View, rays: Inputs, *, hurried: bool
    ) -> dict[str, Any]:
        """Bring up to date all that the samples and tiles of a frame share, and return it."""
        weather, sun = self._weather, direction(shot.sun.azimuth, shot.sun.elevation)
        self._sky.update(sun, view.eye[2], 0.08 if hurried else 0.0)
        if self.ground:
            self.ground.light(sun)
        facing = max(float(shot.camera.axes[2] @ sun), 0.0)
        stops = self.scene.exposure - _STOPS_INTO_THE_SUN * facing**3
        self.exposure = self._sky.exposure * 2**stops / weather.layers.gloom(view.eye[2]) ** _GLOOM_ADAPTATION
        if not self.scene.description.camera.auto_exposure:
            self.exposure = FIXED_EXPOSURE * 2**self.scene.exposure
        inputs = {
            **rays,
            **self._sky.inputs,
            **self._sky.finer(quality.samples),
            **weather.light(sun, shot.time, hurried=hurried),
            "time": shot.time,
            "landless": self.ground is None,
            "counting": shot.counting,
        }
        framed = (view.size, quality, hurried)
        if self._framed[0] is not shot or self._framed[1:] != framed:
            self._framed = (shot, *framed)
            if not weather.is_clear:
                weather.fill_shafts(inputs, view.size, quality)
            self._mirror_age += 1
            if not hurried or self._mirror_age >= _MIRROR_FRAMES:
                self._mirror_age = 0
                land = self.ground.inputs if self.ground else {}
                weather.fill_mirror({**land, **inputs}, shot.camera, view.size, quality, shot.time)
        return inputs | weather.mirror_inputs

    def develop(self, total: Target, samples: int, target: Target, band: Rectangle | None = None) -> None:
        """Draw the mean of the samples in display colours, stretched to the target."""
        exposure = self.exposure / samples
        inputs = {"picture": total.texture, "size": target.size, "exposure": exposure}
        self._context.program("passes/develop.frag").draw(target.framebuffer, inputs, band)

    def release(self) -> None:
        self._weather.close()
        for owned in self._owned.values():
            owned.close()
