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
from proc.render.view import EARTH_RADIUS_M, View, box_corners, covering
from proc.scene import Scene
from proc.scene.camera import Camera

_VOXELS = 3.0e6  # shared among the banks of a scene
_VOXELS_A_BANK = (0.1e6, 1.6e6)
_SHADOW_TEXELS = 1024
_TILE_TEXELS, _TILE_CELLS = 64, 6


class Clouds:
    def __init__(self, context: Context, owned: ExitStack, scene: Scene) -> None:
        self._context, self._wind = context, scene.wind * scene.scale
        self._shadow = owned.enter_context(Target(context.gl, (_SHADOW_TEXELS,) * 2, (2,)))
        self._core = max(0.6 * scene.terrain.extent * scene.scale, 2000.0) if scene.terrain else 0.0
        middle = float(np.median(scene.terrain.survey[:, 2]) - scene.origin[2]) if scene.terrain else 0.0
        self._centre = np.array([0.0, 0.0, max(middle, 0.0) * scene.scale])
        self._shadow_inputs: dict[str, Any] = {"shadow_map": self._shadow.texture}
        self._sun: Floats | None = None

        # By its volume in radii, and more if it is seen once, and so probably from near.
        needs = np.array(
            [
                np.ptp(bank.corners() / bank.size, axis=0).prod() * (3 if len(bank.copies) == 1 else 1)
                for bank in scene.banks
            ]
        )
        shares = np.clip(_VOXELS * needs / (needs.sum() or 1), *_VOXELS_A_BANK)
        self._volumes = [CloudVolume(context, owned, *pair) for pair in zip(scene.banks, shares, strict=True)]
        copies = [
            (volume, copy)
            for bank, volume in zip(scene.banks, self._volumes, strict=True)
            for copy in bank.copies
        ]
        self._copies = [(volume, copy.scale * scene.scale) for volume, copy in copies]
        self._lows = scene.staged(
            np.reshape([volume.low * copy.scale + copy.offset for volume, copy in copies], (-1, 3))
        )
        self._spans = np.reshape([volume.span * scale for volume, scale in self._copies], (-1, 3))
        if self._volumes:
            self._noise = noise_tile(context)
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
        across = (box_corners(self._lows, self._spans) - self._centre) @ axes[:2].T
        areas = covering((0.5 + 0.5 * across / (core + np.abs(across))) * size, (0, 0, *size))
        inputs = {**self.shadow_inputs(0), "size": size}
        with self._context.blending(moderngl.ONE, moderngl.ONE):
            for index, area in areas.items():
                program.draw(self._shadow.framebuffer, {**inputs, **self._placed(index, self._lows)}, area)

    def _placed(self, index: int, lows: Floats) -> dict[str, Any]:
        volume, scale = self._copies[index]
        return {**volume.inputs, "placement": (*lows[index], scale)}

    def draw(self, buffers: Buffers, inputs: Inputs, quality: Quality, view: View, time: float) -> None:
        """Lay each copy over the picture, the farthest first."""
        lows = self._lows + self._wind * time
        away = lows + self._spans / 2 - view.eye
        drops = (away[:, :2] ** 2).sum(axis=1) / (2 * EARTH_RADIUS_M)
        areas = view.areas_of(lows - drops[:, None] * (0, 0, 1), self._spans)
        if not areas:
            return
        inputs = {
            **inputs,
            "cloud_noise": self._noise,
            "cloud_step": quality.cloud_step,
            "cloud_finest": quality.finest,
        }
        program = self._context.program("passes/clouds.frag")
        with self._context.blending(moderngl.ONE, moderngl.SRC_ALPHA, moderngl.ZERO, moderngl.SRC_ALPHA):
            ranges = (away**2).sum(axis=1)
            for index in sorted(areas, key=ranges.item, reverse=True):
                own = {**inputs, **self._placed(index, lows), "cloud_drop": drops[index]}
                program.draw(buffers.sample.framebuffer, own, areas[index])


def noise_tile(context: Context) -> Any:
    """Round heads and torn wisps, each with a mean of a half."""
    cells = Cellular(3, 1, period=_TILE_CELLS)
    tile = np.zeros((_TILE_TEXELS,) * 3 + (4,), np.uint8)
    wisps = Fractal(Perlin(3, 1, period=_TILE_CELLS // 2), 4, 0.5, persistence=0.62)
    swirls = [Perlin(3, seed, period=_TILE_CELLS) for seed in (2, 3)]
    for channel, noise in enumerate([-cells * cells, wisps, *swirls]):
        values = sampled(context, noise, (0, 0, 0), _TILE_CELLS / _TILE_TEXELS, (_TILE_TEXELS,) * 3)[..., 0]
        tile[..., channel] = np.clip(0.5 + 0.17 * (values - values.mean()) / values.std(), 0, 1) * 255 + 0.5
    return texture(context.gl, (_TILE_TEXELS,) * 3, 4, tile, dtype="f1", repeat=True)
