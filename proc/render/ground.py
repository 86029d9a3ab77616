"""Terrain and water: a cache of heights in levels of detail, and the passes that march and shade it.

Rays are marched, since on a software driver a fine mesh alone costs more than a whole frame.
"""

import math
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import moderngl
import numpy as np

from proc.field import Field
from proc.field.twin import describe
from proc.gl.context import Context
from proc.gl.field import UploadedField
from proc.gl.program import Inputs, Rectangle
from proc.gl.sampling import sampled
from proc.gl.textures import Target, texture
from proc.noise import Cellular, Fractal, Perlin
from proc.render.buffers import BLOCK, Buffers
from proc.render.quality import Quality
from proc.scene import Scene
from proc.terrain.model import Terrain

_FIRST_LEVEL = 0.58  # half its width, in extents of the terrain
_HORIZON_M = 250e3
_RATIO = 3.3  # at most, from one level to the next
_LEVELS = (3, 6)
_ALPINE_RELIEF_M = 1800.0
_NO_WATER = -1e9
_TILE = 256
_NUDGE_NODES = 48
_SAMPLES_PER_SLOPE = 4  # the field is costly, and has nothing finer than a pixel


class Ground:
    def __init__(
        self, context: Context, owned: ExitStack, scene: Scene, terrain: Terrain, texels: int
    ) -> None:
        self._context, self._origin, self._scale = context, scene.origin, scene.scale
        twin = describe(terrain.height.scale(scene.scale) * scene.scale, scene.origin[:2] * scene.scale)
        self._field = owned.enter_context(UploadedField(context, twin))
        side = min(texels, context.gl.info["GL_MAX_TEXTURE_SIZE"])
        half = _FIRST_LEVEL * terrain.extent * scene.scale
        needed = math.log2(max(_HORIZON_M / half, 4))
        levels = int(np.clip(1 + math.ceil(needed / math.log2(_RATIO)), *_LEVELS))
        log_ratio = min(needed / (levels - 1), math.log2(_RATIO))

        cover, floor = scene.cover, float(scene.origin[2]) * scene.scale
        water = _NO_WATER if cover.water_level is None else cover.water_level * scene.scale - floor
        textures = {
            "terrain_heights": texture(context.gl, (side, side, levels), 1, layered=True),
            "terrain_relief": texture(context.gl, (side, side, levels), 4, dtype="f2", layered=True),
            "ground_noise": _noise_tile(context),
        }
        for made in textures.values():
            owned.callback(made.release)
        self.inputs: dict[str, Any] = {
            **textures,
            **self._field.inputs,
            "terrain_levels": (half, log_ratio, levels - 1, side),
            "field_lift": twin.level - floor,
            "cover_levels": (
                water,
                cover.tree_line * scene.scale - floor,
                cover.snow_line * scene.scale - floor,
            ),
            "cover_spread": float(
                np.clip((terrain.high - terrain.low) * scene.scale / _ALPINE_RELIEF_M, 0.05, 1)
            ),
            "block": BLOCK,
        }
        heights = self._fill("terrain_heights", self._field.program("passes/terrain_level.frag"))
        relief = self._fill("terrain_relief", context.program("passes/terrain_relief.frag"))
        self._cached, self._nudged = list(zip(heights, relief, strict=True)), [np.s_[:0, :0]] * levels
        # Steps trust this slope. The few cliffs beyond it are found by stepping back.
        rises = np.hypot(np.diff(heights[0][::4, :, 0])[:, ::4], np.diff(heights[0][:, ::4, 0], axis=0)[::4])
        steepest = max(float(np.quantile(rises, 0.995)) * side / (2 * half), 0.15)
        top = max(water, *(float(level.max()) for level in heights)) + 1e-3 * half
        self.inputs["terrain_limits"] = (
            water,
            top,
            steepest,
            max(half * 2 ** (log_ratio * (levels - 1)), _HORIZON_M),
        )
        self._top, self._exact = top, True

    def nudge(self, delta: Field, bounds: Sequence[float]) -> None:
        """Until the next call, show the cached heights plus a smooth `delta`, zero at its rim."""
        nodes = (delta.grid((_NUDGE_NODES,) * 2, bounds)[::-1] * self._scale).astype(np.float32)
        low, high = (np.reshape(bounds, (2, 2)) - self._origin[:2]) * self._scale
        north, east = np.gradient(nodes, *((high - low)[::-1] / (_NUDGE_NODES - 1)).tolist())
        half, log_ratio, _, side = self.inputs["terrain_levels"]
        for level, (heights, relief) in enumerate(self._cached):
            places = (np.arange(side) + 0.5 - side / 2) * (2 * half * 2 ** (level * log_ratio) / side)
            at = (places[:, None] - low) / (high - low) * (_NUDGE_NODES - 1)
            inside = [np.flatnonzero((at[:, k] > 0) & (at[:, k] < _NUDGE_NODES - 1)) for k in (1, 0)]
            now = tuple(slice(int(i[0]), int(i[-1]) + 1) if len(i) else slice(0, 0) for i in inside)
            rows, columns = (
                np.maximum(1 - np.abs(at[part, k, None] - np.arange(_NUDGE_NODES)), 0).astype(np.float32)
                for part, k in zip(now, (1, 0), strict=True)
            )
            raised, tilted = heights[now] + (rows @ nodes @ columns.T)[..., None], relief[now].copy()
            tilted[..., 0] += rows @ east @ columns.T
            tilted[..., 1] += rows @ north @ columns.T
            before, self._nudged[level] = self._nudged[level], now
            for part, arrays in (before, (heights[before], relief[before])), (now, (raised, tilted)):
                for name, array in zip(("terrain_heights", "terrain_relief"), arrays, strict=True):
                    if array.size:
                        box = (part[1].start, part[0].start, level, *array.shape[1::-1], 1)
                        self.inputs[name].write(np.ascontiguousarray(array), viewport=box)
        water, _, *rest = self.inputs["terrain_limits"]
        self.inputs["terrain_limits"] = (water, self._top + max(float(nodes.max()), 0.0), *rest)
        self._exact = not nodes.any()

    def _fill(self, name: str, program: Any) -> list[Any]:
        array, filled = self.inputs[name], []
        with Target(self._context.gl, array.size[:2], (array.components,), array.dtype) as target:
            for level in range(array.layers):
                program.draw(target.framebuffer, {**self.inputs, "level": level})
                filled.append(target.read())
                array.write(filled[-1], viewport=(0, 0, level, *target.size, 1))
        return filled

    def draw(self, buffers: Buffers, inputs: Inputs, quality: Quality, area: Rectangle, sample: int) -> None:
        """Fill the ranges, and shade the pixels that have one."""
        inputs = {
            **inputs,
            **self.inputs,
            "slopes": buffers.slopes.texture,
            "starts": buffers.starts.texture,
            "march_growth": quality.march_growth,
            "shadow_step": quality.shadow_step,
        }
        if sample == 0 and area[1] == 0:
            self._context.program("passes/terrain_start.frag").draw(buffers.starts.framebuffer, inputs)
        self._context.program("passes/terrain_range.frag").draw(buffers.ranges.framebuffer, inputs, area)
        if not (quality.finest and self._exact):
            buffers.slopes.clear(area=area)
        elif sample % _SAMPLES_PER_SLOPE == 0:
            self._field.program("passes/terrain_slope.frag").draw(buffers.slopes.framebuffer, inputs, area)
        self._context.program("passes/ground.frag").draw(buffers.sample.framebuffer, inputs, area)


def _noise_tile(context: Context) -> Any:
    """Fractal noise with its gradient, and cellular noise for the crowns of trees."""
    cells = 8
    noise = Fractal(Perlin(2, 1, period=cells), 5, persistence=0.62)
    tile = sampled(context, noise, (0, 0), cells / _TILE, (_TILE, _TILE))[0]
    tile[..., 0] *= 0.2 / tile[..., 0].std()
    tile[..., 3] = sampled(context, Cellular(2, 1, period=32), (0, 0), 32 / _TILE, (_TILE, _TILE))[0, ..., 0]
    made = texture(context.gl, (_TILE, _TILE), 4, tile, repeat=True)
    made.build_mipmaps()
    made.filter = (moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR)
    return made
