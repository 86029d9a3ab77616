"""Draws all the clouds of a scene, and what they do to the light."""

import math
from contextlib import ExitStack
from typing import Any

import moderngl
import numpy as np

from proc.checks import Floats
from proc.gl.context import Context
from proc.gl.program import Inputs
from proc.gl.textures import Target
from proc.render.buffers import NO_HIT, Buffers
from proc.render.clouds.grain import noise_tile
from proc.render.clouds.layers import Layers, layer_features
from proc.render.clouds.placed import PlacedClouds
from proc.render.quality import Quality
from proc.render.view import View
from proc.scene import Scene
from proc.scene.camera import Camera
from proc.scene.tables.terrain import WaterTable

_NO_LAND = {"clouds/land_shadow.glsl": '#include "clouds/no_land.glsl"'}
_UNDERLIGHT = (0.045, 0.055, 0.05)  # the albedo of land, less what lies in the shade of clouds
_LEAST_CORE_M = 4000.0
_MIRROR_WIDENING = 1.3  # waves turn rays out of the frame
_WAVE_SCATTER = 0.4  # radians over which they smear a cloud's image, in a gale
_SHAFT_NAMES = ("shafts_near", "shafts_middle", "shafts_far")


class Weather:
    def __init__(self, context: Context) -> None:
        self._context, self._placed, self._owned = context, PlacedClouds(context), ExitStack()
        self._noise: Any = None
        self._shafts: Target | None = None
        self._mirror: Buffers | None = None
        self._mirror_inputs: dict[str, Any] = {}

    def borrow(self, other: "Weather") -> None:
        """Before the first update, share another's volumes."""
        self._placed.borrow(other._placed)

    def update(self, scene: Scene, caches: Quality) -> None:
        self._scene, terrain = scene, scene.terrain
        self.is_clear = not (scene.banks or scene.layers)
        self._churn = scene.description.wind.churn if scene.description.wind else 0.0
        self._stand_ins = layer_features(scene)
        if self._noise is None and not self.is_clear:
            self._noise = noise_tile(self._context)
        middle = float(np.median(terrain.survey[:, 2]) - scene.origin[2]) if terrain else 0.0
        core = max(0.6 * terrain.extent * scene.scale if terrain else 0.0, _LEAST_CORE_M)
        self._placed.update(scene, caches, np.array([0.0, 0.0, max(middle, 0.0) * scene.scale]), core)
        self._owned.close()
        self.layers = Layers(self._context, self._owned, scene, caches, 2 * core)

    def light(self, sun: Floats, time: float, *, hurried: bool) -> dict[str, Any]:
        """Bring the caches up to date, and return what shaders/clouds/shadow.glsl declares."""
        return {
            **self._placed.prepare(sun, time, hurried=hurried),
            **self.layers.prepare(sun, time, self._churn, self._noise, hurried=hurried),
        }

    def march(
        self,
        buffers: Buffers,
        inputs: Inputs,
        quality: Quality,
        view: View,
        time: float,
        *,
        placed: bool = True,
    ) -> None:
        """Fill `buffers.clouds`, up to `buffers.ranges`."""
        buffers.clouds.framebuffer.clear(0, 0, 0, 1, viewport=view.area)
        inputs = {
            "cloud_underlight": _UNDERLIGHT,
            "counting": False,
            **inputs,
            "ranges": buffers.ranges.texture,
            "cloud_noise": self._noise,
            "cloud_step": quality.cloud_step,
            "layer_steps": quality.layer_steps,
            "cloud_blur": quality.cloud_blur * inputs["pixel_angle"],
            "cloud_halved": quality.samples > 4,
        }
        summit = inputs["terrain_limits"][1] if "terrain_limits" in inputs else -math.inf

        def stand_ins(lowest: float) -> dict[str, str]:
            return self._stand_ins if lowest < summit else self._stand_ins | _NO_LAND

        if placed:
            self._placed.draw(buffers, inputs, stand_ins(self._placed.lowest), view, time, self._churn)
        self.layers.draw(buffers, inputs, stand_ins(self.layers.lowest), view.area, time, self._churn)

    def fill_shafts(self, inputs: Inputs, frame: tuple[float, float], quality: Quality) -> None:
        size = tuple(math.ceil(side) + 1 for side in _shrunk(frame, quality.shaft_texels))
        if self._shafts is None or self._shafts.size != size:
            if self._shafts:
                self._shafts.release()
            self._shafts = Target(self._context.gl, size, (4, 4, 4))
        own = {"size": size, "frame": frame, "shaft_steps": quality.shaft_steps}
        self._context.program("passes/shafts.frag", layer_features(self._scene)).draw(
            self._shafts.framebuffer, {**inputs, **own}
        )

    def composite(self, buffers: Buffers, inputs: Inputs, view: View) -> None:
        """Lay `buffers.clouds` over `buffers.sample`."""
        assert self._shafts is not None
        own = dict(
            zip(
                ("clouds", "cloud_nearness", *_SHAFT_NAMES),
                buffers.clouds.textures + self._shafts.textures,
                strict=True,
            )
        )
        with self._context.blending(moderngl.ONE, moderngl.SRC_ALPHA, moderngl.ZERO, moderngl.SRC_ALPHA):
            self._context.program("passes/cloud_composite.frag").draw(
                buffers.sample.framebuffer, {**inputs, **own, "frame": buffers.frame}, view.area
            )

    def fill_mirror(
        self, inputs: Inputs, camera: Camera, frame: tuple[float, float], quality: Quality, time: float
    ) -> None:
        """Draw the clouds from the camera's image in the water."""
        level = self._scene.cover.water_level
        wanted = level is not None and not self.is_clear
        width, height = (
            max(round(side), 1) for side in _shrunk(frame, quality.mirror_texels if wanted else 1)
        )
        if self._mirror is None or self._mirror.size != (width, height):
            if self._mirror:
                self._mirror.release()
            self._mirror = Buffers(self._context.gl, (width, height))
            self._mirror.ranges.clear(NO_HIT)
        flip, lift = np.array([1, 1, -1]), np.array([0, 0, 2 * (level or 0.0)])
        fov = 2 * math.degrees(math.atan(_MIRROR_WIDENING * math.tan(math.radians(camera.fov / 2))))
        image = Camera(camera.position * flip + lift, camera.look_at * flip + lift, fov)
        view = View(image, self._scene.staged(image.position), self._mirror, None)
        rays = view.inputs(0)
        if wanted:
            self.march(self._mirror, {**inputs, **rays, "counting": False}, quality, view, time)
        else:
            self._mirror.clouds.framebuffer.clear(0, 0, 0, 1)
        self._mirror.clouds.texture.build_mipmaps()
        water = self._scene.description.water or WaterTable()
        self._mirror_inputs = {
            "mirror_blur": math.log2(max(_WAVE_SCATTER * water.waves / view.pixel_angle, 1.0)),
            "mirror_picture": self._mirror.clouds.texture,
            "mirror_projection": np.linalg.inv(rays["pixel_to_ray"]) / [width, height, 1],
        }

    @property
    def mirror_inputs(self) -> dict[str, Any]:
        """What shaders/clouds/mirror.glsl declares."""
        return self._mirror_inputs

    def close(self) -> None:
        self._placed.close()
        self._owned.close()
        for each in (self._noise, self._shafts, self._mirror):
            if each is not None:
                each.release()


def _shrunk(frame: tuple[float, float], longest: int) -> list[float]:
    """Return the frame's size, halved or more, so that no side is over `longest`."""
    return [side * min(longest / max(frame), 0.5) for side in frame]
