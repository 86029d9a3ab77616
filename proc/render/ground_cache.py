"""Terrain cached in square levels about its centre: heights, relief, drainage, forest and shadows."""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from proc.checks import Floats
from proc.field import Field
from proc.gl.context import Context
from proc.gl.program import Inputs
from proc.gl.textures import Target, texture
from proc.render.ground_field import StagedField
from proc.render.ground_style import staged_height
from proc.scene import Scene
from proc.terrain.drainage import drainage
from proc.terrain.model import Terrain
from proc.terrain.shade import shadow_sheets

_FIRST_LEVEL = 0.56  # half its width, in extents of the terrain
_HORIZON_M = 250e3
_RATIO = 3.3  # at most, from one level to the next
_LEVELS = (3, 6)
_DRAINED_SIDE = 512  # at most: flow is followed on the CPU
_RIVER_CELLS = 2.0**16  # the catchment that fills a byte, on a scale of logarithms
_TALUS_M = 70.0  # of cliff, which leave the ground below mostly buried
_NUDGE_NODES = 48
_STEEPEST_NUDGE = 2.0  # that steps allow for; all rays pay for it

Patch = tuple[slice, slice]


class Cache:
    """`inputs` has what shaders/terrain/levels.glsl and its neighbours declare."""

    def __init__(self, context: Context, owned: ExitStack, scene: Scene, terrain: Terrain, side: int) -> None:
        self._context, self._origin, self._scale, self.side = context, scene.origin, scene.scale, side
        self.half = _FIRST_LEVEL * terrain.extent * scene.scale
        needed = math.log2(max(_HORIZON_M / self.half, 4))
        count = int(np.clip(1 + math.ceil(needed / math.log2(_RATIO)), *_LEVELS))
        self.log_ratio = min(needed / (count - 1), math.log2(_RATIO))
        count = 1 if terrain.base is not None else count
        self.cells = [2 * self.half * 2 ** (level * self.log_ratio) / side for level in range(count)]
        self._water = staged_height(scene, scene.cover.water_level)

        self.inputs: dict[str, Any] = {"terrain_levels": (self.half, self.log_ratio, count - 1, side)}
        for name, width, components, dtype in (
            ("terrain_heights", side, 2, "f4"),
            ("terrain_relief", side, 4, "f2"),
            ("terrain_shade", side, 2, "f4"),
            ("terrain_drainage", min(side, _DRAINED_SIDE), 2, "f1"),
        ):
            self.inputs[name] = texture(
                context.gl, (width, width, count), components, dtype=dtype, layered=True
            )
            owned.callback(self.inputs[name].release)
        self.field = StagedField(context, owned, scene, terrain.height)
        with ExitStack() as passing:
            targets = [passing.enter_context(Target(context.gl, (side, side))) for _ in self.cells]
            self._sample(targets)
            self._levels = [target.read()[..., :2].copy() for target in targets]  # to be (height, forest)
            self._write("terrain_heights", self._levels)
            each = [{**self.inputs, "sampled": target.texture} for target in targets]
            self._relief = list(self._drawn("passes/terrain_relief.frag", each, 4, "f2"))
        self._write("terrain_relief", self._relief)
        self._write("terrain_drainage", list(map(self._drained, self._levels, self.cells)))

        # Steps trust this slope. The few cliffs beyond it are found by stepping back.
        slopes = np.linalg.norm(self._relief[0][::4, ::4, :2].astype(np.float32), axis=2)
        self._steepest = max(float(np.quantile(slopes, 0.998)), 0.15)
        self._top = (
            max(self._water, *(float(level[..., 0].max()) for level in self._levels)) + 1e-3 * self.half
        )
        reach = max(self.cells[-1] * side / 2, _HORIZON_M)
        self.inputs["terrain_limits"] = (self._water, self._top, self._steepest, reach)
        self._block = None if terrain.base is None else self._place(terrain.bounds)
        self._patches: list[Patch] = [np.s_[0:0, 0:0]] * count
        self._sun: Floats | None = None

    def has_land_within(self, point: Floats, reach: float) -> bool:
        """Say whether dry land may lie within `reach` of a point."""
        outmost = np.abs(point[:2]).max() + reach
        level = min(int(np.searchsorted(self.cells, 2 * outmost / self.side)), len(self.cells) - 1)
        cell = self.cells[level]
        reach += 2 * cell
        patch, (north, east) = self._covered(level, point[:2] - reach, point[:2] + reach)
        heights = self._levels[level][patch][..., 0]
        squares = ((2 * north[:, None] - 1) ** 2 + (2 * east - 1) ** 2) * reach**2 + (heights - point[2]) ** 2
        return not heights.size or bool(((squares < reach**2) & (heights > self._water - cell)).any())

    def texel_at(self, reach: float) -> float:
        """Return at least the blur of the cache at `reach` from its centre."""
        return next((cell for cell in self.cells if reach < 0.3 * cell * self.side), self.cells[-1])

    def plant(self, style: Inputs) -> None:
        """Store how dense the forest is or, as a negative number, how far off."""
        drawn = list(
            self._drawn("passes/terrain_forest.frag", [{**self.inputs, **style}] * len(self.cells), 1, "f1")
        )
        for level, cell, forest in zip(self._levels, self.cells, drawn, strict=True):
            bare = forest[..., 0] == 0
            away = self.side if bare.all() else ndimage.distance_transform_cdt(bare).astype(np.float32)
            level[..., 1] = forest[..., 0] / np.float32(255) - np.maximum(away - np.float32(1), 0) * cell
        self._write("terrain_heights", self._levels)

    def light(self, sun: Floats) -> None:
        if self._sun is not None and np.array_equal(sun, self._sun):
            return
        surfaces = [np.maximum(level[..., 0], np.float32(self._water)) for level in self._levels]
        if self._block is not None:  # what was cut away casts no shadow
            inside = self._covered(0, *self._block)[0]
            whole, surfaces[0] = surfaces[0], np.full_like(surfaces[0], surfaces[0].min())
            wider = tuple(slice(max(part.start - 2, 0), part.stop + 2) for part in inside)
            surfaces[0][wider] = whole[wider]
        self._write("terrain_shade", shadow_sheets(surfaces, self.cells, sun))
        self._sun = sun.copy()

    def nudge(self, delta: Field, bounds: tuple[float, ...]) -> bool:
        """Add `delta` to the heights and slopes in place of the last one, and say whether it is anything."""
        nodes = (delta.grid((_NUDGE_NODES,) * 2, bounds)[::-1] * self._scale).astype(np.float32)
        low, high = self._place(bounds)
        north, east = np.gradient(nodes, *((high - low)[::-1] / (_NUDGE_NODES - 1)).tolist())
        for level, (heights, relief) in enumerate(zip(self._levels, self._relief, strict=True)):
            patch, shares = self._covered(level, low, high)
            rows, columns = (
                np.maximum(1 - np.abs(at[:, None] * (_NUDGE_NODES - 1) - np.arange(_NUDGE_NODES)), 0).astype(
                    "f4"
                )
                for at in shares
            )
            raised, tilted = heights[patch].copy(), relief[patch].copy()
            raised[..., 0] += rows @ nodes @ columns.T
            tilted[..., 0] += rows @ east @ columns.T
            tilted[..., 1] += rows @ north @ columns.T
            before, self._patches[level] = self._patches[level], patch
            self._patch(level, before, heights[before], relief[before])
            self._patch(level, patch, raised, tilted)
        water, _, _, reach = self.inputs["terrain_limits"]
        steepest = self._steepest + min(float(np.hypot(north, east).max()), _STEEPEST_NUDGE)
        self.inputs["terrain_limits"] = (water, self._top + max(float(nodes.max()), 0.0), steepest, reach)
        return bool(nodes.any())

    def _patch(self, level: int, patch: Patch, heights: NDArray[Any], relief: NDArray[Any]) -> None:
        if heights.size:
            box = (patch[1].start, patch[0].start, level, *heights.shape[1::-1], 1)
            self.inputs["terrain_heights"].write(np.ascontiguousarray(heights), viewport=box)
            self.inputs["terrain_relief"].write(np.ascontiguousarray(relief), viewport=box)

    def _place(self, bounds: tuple[float, ...]) -> tuple[Floats, Floats]:
        low, high = (np.reshape(bounds, (2, 2)) - self._origin[:2]) * self._scale
        return low, high

    def _covered(self, level: int, low: Floats, high: Floats) -> tuple[Patch, list[Floats]]:
        """Return the rows and columns of a level within a box, and at what shares of the box they lie."""
        places = (np.arange(self.side) + 0.5 - self.side / 2) * self.cells[level]
        rows, columns = (slice(*np.searchsorted(places, (low[k], high[k])).tolist()) for k in (1, 0))
        return (rows, columns), [
            (places[part] - low[k]) / (high - low)[k] for part, k in ((rows, 1), (columns, 0))
        ]

    def _sample(self, targets: list[Target]) -> None:
        for target, cell, coarser in zip(targets, self.cells, [*self.cells[1:], self.cells[-1]], strict=True):
            self.field.sample(target, cell, rim_blur=coarser / cell)

    def _drawn(
        self, shader: str, each: Sequence[Inputs], components: int, dtype: str
    ) -> Iterator[NDArray[Any]]:
        with Target(self._context.gl, (self.side, self.side), (components,), dtype) as target:
            for level, inputs in enumerate(each):
                self._context.program(shader).draw(target.framebuffer, {**inputs, "level": level})
                yield target.read()

    def _drained(self, level: NDArray[Any], cell: float) -> NDArray[np.uint8]:
        heights, shrink = level[..., 0], max(self.side / _DRAINED_SIDE, 1)
        if shrink > 1:
            heights = ndimage.zoom(heights, 1 / shrink, order=1, mode="nearest", grid_mode=True)
        cells, cliffs = drainage(heights, cell * shrink, self._water)
        wet = np.log2(cells * (_DRAINED_SIDE / len(heights))) / math.log2(_RIVER_CELLS)
        return (255 * np.dstack([wet.clip(0, 1), 1 - np.exp(-cliffs / _TALUS_M)]) + 0.5).astype(np.uint8)

    def _write(self, name: str, levels: list[NDArray[Any]]) -> None:
        for level, texels in enumerate(levels):
            self.inputs[name].write(texels, viewport=(0, 0, level, *texels.shape[:2], 1))
