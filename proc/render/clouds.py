"""All the clouds of a scene: their volumes, their shadow map, and the pass that draws them."""

from contextlib import ExitStack
from typing import Any

import moderngl
import numpy as np

from proc.checks import Floats
from proc.gl.context import Context
from proc.gl.program import Inputs
from proc.gl.sampling import sampled
from proc.gl.textures import Target, texture
from proc.noise import Cellular, Fractal, Perlin
from proc.render.buffers import Buffers
from proc.render.cloud_volume import CloudVolume
from proc.render.quality import Quality
from proc.render.view import CORNERS, EARTH_RADIUS_M, View, covering
from proc.scene import Scene
from proc.scene.camera import Camera

_VOXELS = 3.0e6  # shared among the banks of a scene
_VOXELS_A_BANK = (0.1e6, 1.6e6)
_SHADOW_TEXELS = 1024
_TILE_TEXELS, _TILE_CELLS = 64, 6


class Clouds:
    def __init__(self, context: Context, owned: ExitStack, scene: Scene) -> None:
        self._context, self._wind = context, scene.wind
        self._shadow = owned.enter_context(Target(context.gl, (_SHADOW_TEXELS,) * 2, (2,)))
        self._core = max(0.6 * scene.terrain.extent, 2000.0) if scene.terrain else 0.0
        middle = float(np.median(scene.terrain.survey[:, 2]) - scene.origin[2]) if scene.terrain else 0.0
        self._centre = np.array([0.0, 0.0, max(middle, 0.0)])
        self._shadow_inputs: dict[str, Any] = {"shadow_map": self._shadow.texture}
        self._sun: Floats | None = None

        voxels = float(np.clip(_VOXELS / max(len(scene.banks), 1), *_VOXELS_A_BANK))
        self._volumes = [CloudVolume(context, owned, bank, voxels) for bank in scene.banks]
        self._placed = [
            (volume, volume.low * copy.scale + copy.offset - scene.origin, copy.scale)
            for bank, volume in zip(scene.banks, self._volumes, strict=True)
            for copy in bank.copies
        ]
        if self._volumes:
            self._noise = _noise_tile(context)
            owned.callback(self._noise.release)

    def light(self, sun: Floats, *, hurried: bool) -> None:
        """Refill what depends on the sun, if it has moved. In a hurry, only the stalest volume."""
        stale = [volume for volume in self._volumes if not np.array_equal(volume.sun, sun)]
        if hurried and self._sun is not None:
            stale = sorted(stale, key=lambda volume: float(volume.sun @ sun))[:1]
        for volume in stale:
            volume.light(sun)
        if self._sun is None or not np.array_equal(self._sun, sun):
            self._sun = sun
            self._cast_shadows(sun)

    def shadow_inputs(self, time: float) -> dict[str, Any]:
        """Return what shaders/clouds/shadow.glsl declares. The map drifts with the clouds."""
        return {**self._shadow_inputs, "shadow_centre": self._centre + self._wind * time}

    def _cast_shadows(self, sun: Floats) -> None:
        axes = Camera(np.zeros(3), sun, 1.0).axes
        core = self._core * np.array([1.0, max(sun[2], 0.25)])  # a low sun sees the ground foreshortened
        self._shadow_inputs |= {"shadow_axes": axes, "shadow_core": core}
        self._shadow.clear()
        if not self._core:
            return
        size, program = self._shadow.size, self._context.program("passes/cloud_shadow.frag")
        with self._context.blending(moderngl.ONE, moderngl.ONE):
            for volume, low, scale in self._placed:
                across = (low + CORNERS * volume.span * scale - self._centre) @ axes[:2].T
                area = covering((0.5 + 0.5 * across / (core + np.abs(across))) * size, size)
                inputs = {**self.shadow_inputs(0), **volume.inputs, "size": size, "placement": (*low, scale)}
                if area:
                    program.draw(self._shadow.framebuffer, inputs, area)

    def draw(self, buffers: Buffers, inputs: Inputs, quality: Quality, view: View, time: float) -> None:
        """Lay each copy over the picture, the farthest first."""
        visible = []
        for volume, low, scale in self._placed:
            low, span = low + self._wind * time, volume.span * scale
            away = low + span / 2 - view.eye
            drop = float(away[:2] @ away[:2]) / (2 * EARTH_RADIUS_M)
            if area := view.area_of(low - np.array([0, 0, drop]), span):
                own = {**volume.inputs, "placement": (*low, scale), "cloud_drop": drop}
                visible.append((float(away @ away), area, own))
        if not visible:
            return
        inputs = {
            **inputs,
            "cloud_noise": self._noise,
            "cloud_step": quality.cloud_step,
            "cloud_finest": quality.finest,
        }
        program = self._context.program("passes/clouds.frag")
        with self._context.blending(moderngl.ONE, moderngl.SRC_ALPHA, moderngl.ZERO, moderngl.SRC_ALPHA):
            for _, area, own in sorted(visible, key=lambda entry: -entry[0]):
                program.draw(buffers.sample.framebuffer, {**inputs, **own}, area)


def _noise_tile(context: Context) -> Any:
    """Round heads and torn wisps, each with a mean of a half."""
    cells = Cellular(3, 1, period=_TILE_CELLS)
    tile = np.zeros((_TILE_TEXELS,) * 3 + (4,), np.uint8)
    for channel, noise in enumerate(
        [-cells * cells, Fractal(Perlin(3, 1, period=_TILE_CELLS // 2), 4, 0.5, persistence=0.7)]
    ):
        values = sampled(context, noise, (0, 0, 0), _TILE_CELLS / _TILE_TEXELS, (_TILE_TEXELS,) * 3)[..., 0]
        tile[..., channel] = np.clip(0.5 + 0.17 * (values - values.mean()) / values.std(), 0, 1) * 255 + 0.5
    return texture(context.gl, (_TILE_TEXELS,) * 3, 4, tile, dtype="f1", repeat=True)
