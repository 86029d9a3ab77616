"""Terrain and water: the passes that march and shade the cached heights.

Rays are marched, since on a software driver a fine mesh alone costs more than a whole frame.
"""

from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.field import Field
from proc.gl.context import Context
from proc.gl.program import Inputs, Rectangle
from proc.gl.textures import Target, texture
from proc.render.buffers import BLOCK, Buffers, blocks_of
from proc.render.clouds.layers import layer_features
from proc.render.ground_cache import Cache
from proc.render.ground_near import NearLevels
from proc.render.ground_patterns import patterns
from proc.render.ground_style import NO_WATER, features_of, staged_height, style_of
from proc.render.quality import Quality
from proc.scene import Scene
from proc.terrain.model import Terrain

_DRAFT_TEXELS = 512  # fewer are taken as they are
_USUAL_TEXELS = 1024  # at every quality, so that all of them converge to one picture
_DENSE_POINTS = 700**2  # more have shapes that only a finer cache can show
_LONGEST_STEP = 0.008  # of the range: beyond it, thin ridges would differ from one quality to the next
_HASTY_CARE = 0.6  # to lose a crest, a step must pass over its fall as well as its rise
_PLANTED_BY = (
    "cover_levels",
    "cover_spread",
    "forest_share",
    "fields_share",
    "streams_share",
    "scree_share",
    "rock_slope",
    "beach",
)


def texels_for(scene: Scene, texels: int) -> int:
    """Return the side of the cache that a quality's `texels` come to."""
    dense = scene.points is not None and len(scene.points) > _DENSE_POINTS
    return texels if texels < _DRAFT_TEXELS else max(texels * dense, _USUAL_TEXELS)


class Ground:
    """`inputs` has all that the files of shaders/terrain declare."""

    def __init__(
        self, context: Context, owned: ExitStack, scene: Scene, terrain: Terrain, texels: int
    ) -> None:
        texels = texels_for(scene, texels)
        self._context, self._is_block = context, terrain.base is not None
        self._cache = Cache(
            context, owned, scene, terrain, min(texels, context.gl.info["GL_MAX_TEXTURE_SIZE"])
        )
        self._near, self._nudged = NearLevels(context, owned, self._cache), False
        self._targets: _Targets | None = None
        self._sized = owned.enter_context(ExitStack())

        def staged(bounds: Sequence[float]) -> tuple[float, ...]:
            return tuple(((np.reshape(bounds, (2, 2)) - scene.origin[:2]) * scene.scale).ravel().tolist())

        drape = terrain.drape
        self.inputs: dict[str, Any] = {
            **self._cache.inputs,
            **self._near.unused,
            "ground_patterns": patterns(context),
            "drape": _picture(context, drape.pixels if drape else np.zeros((1, 1, 4), np.uint8)),
            "drape_bounds": staged(drape.bounds if drape else terrain.bounds),
            "is_block": self._is_block,
            "block_bounds": staged(terrain.bounds),
            "block_base": staged_height(scene, terrain.base),
            "block": BLOCK,
        }
        for name in "ground_patterns", "drape":
            owned.callback(self.inputs[name].release)
        self.restyle(scene)

    def restyle(self, scene: Scene) -> None:
        """Take the materials and the look of the water from a scene with the same terrain."""
        style = style_of(scene)
        replant = any(self.inputs.get(name) != style[name] for name in _PLANTED_BY)
        self.inputs |= style
        self._features = features_of(scene, style) | layer_features(scene)
        if replant:
            self._cache.plant(self.inputs)

    def nudge(self, delta: Field, bounds: Sequence[float]) -> None:
        """Until the next call, show the cached heights plus a smooth `delta`, zero at its rim."""
        self._nudged = self._cache.nudge(delta, tuple(bounds))
        self.inputs |= self._cache.inputs

    def light(self, sun: Floats) -> None:
        """Cast the land's shadows, if the sun has moved."""
        self._cache.light(sun)

    def draw(self, buffers: Buffers, inputs: Inputs, quality: Quality, area: Rectangle, sample: int) -> None:
        """Fill the ranges, and shade the pixels that have one."""
        gl, program = self._context.gl, partial(self._context.program, generated=self._features)
        if self._targets is None or self._targets.buffers is not buffers:
            self._sized.close()
            self._targets = _Targets(gl, buffers)
            self._sized.callback(self._targets.release)
        targets = self._targets
        inputs = {
            **inputs,
            **self.inputs,
            **({} if self._nudged else self._near.around(np.asarray(inputs["eye"]))),
            "starts": targets.starts.texture,
            "hits": targets.hits,
            "march_growth": min(quality.march_growth, _LONGEST_STEP),
            "march_care": _HASTY_CARE if quality.samples == 1 else 1.0,
        }
        program("passes/terrain_start.frag").draw(targets.starts.framebuffer, inputs, blocks_of(area))

        # Only a depth test spares llvmpipe a shader, so depth sorts the pixels into water, sky and land.
        with self._context.testing_depth("1"):
            program("passes/terrain_range.frag").draw(targets.marching, inputs, area)
        if self.inputs["cover_levels"][0] > NO_WATER:
            with self._context.testing_depth(">"):
                program("passes/terrain_water.frag").draw(targets.flooding, inputs, area)
        with self._context.testing_depth("<"):
            program("passes/ground.frag").draw(targets.shading, inputs, area)
        if self._is_block:
            program("passes/terrain_block.frag").draw(targets.shading, inputs, area)


class _Targets:
    """What the ground's passes hand to one another, for one set of buffers."""

    def __init__(self, gl: Any, buffers: Buffers) -> None:
        self.buffers, size = buffers, buffers.ranges.size
        self.starts = Target(gl, [-(-side // BLOCK) for side in size], (1,))
        self.hits, self._kinds = texture(gl, size, 4), gl.depth_renderbuffer(size)
        self.marching = gl.framebuffer([buffers.ranges.texture, self.hits], self._kinds)
        self.shading = gl.framebuffer([buffers.sample.texture], self._kinds)
        self.flooding = gl.framebuffer([buffers.sample.texture, buffers.ranges.texture], self._kinds)
        self.shading.depth_mask = self.flooding.depth_mask = False

    def release(self) -> None:
        for resource in self.marching, self.shading, self.flooding, self.starts, self.hits, self._kinds:
            resource.release()


def _picture(context: Context, pixels: Any) -> Any:
    stride = -(-max(pixels.shape) // context.gl.info["GL_MAX_TEXTURE_SIZE"])
    pixels = pixels[::-stride, ::stride]
    made = texture(context.gl, pixels.shape[1::-1], 4, pixels, dtype="f1")
    made.build_mipmaps()
    return made
