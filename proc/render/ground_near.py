"""Finer levels of terrain around the camera; shaders/terrain/near.glsl reads them.

Each is a window on an endless grid, stored so that it wraps: a move fills only the strips that come
into view, and no texel depends on where the camera has been.
"""

import math
from contextlib import ExitStack
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.gl.context import Context
from proc.gl.program import Rectangle
from proc.gl.textures import Target, texture
from proc.render.ground_cache import Cache

_FINEST_M = 1.2  # invented relief ends at about 3 m
_RATIO = 3  # these three as in the shader
_SNAP = 8  # texels by which a window moves
_WORTHWHILE = 1.5  # how much finer than the cache a level must be
_LAYERS = 6
_SIDE = 384


class NearLevels:
    def __init__(self, context: Context, owned: ExitStack, cache: Cache) -> None:
        self._context, self._cache, self._side = context, cache, min(_SIDE, cache.side // 2)
        size = (self._side, self._side)
        self._texture = texture(context.gl, (*size, _LAYERS), 4, dtype="f2", layered=True, repeat=True)
        self._texture.write(np.zeros((_LAYERS, *size, 4), np.float16))
        owned.callback(self._texture.release)
        self._target = owned.enter_context(Target(context.gl, size, dtype="f2"))
        self._sampled = owned.enter_context(Target(context.gl, size))
        self._corners: dict[int, list[int]] = {}
        self.unused: dict[str, Any] = {"terrain_near": self._texture, "near_levels": (_FINEST_M, 1, 0, 0)}

    def around(self, eye: Floats) -> dict[str, Any]:
        """Fill the levels that can be seen from `eye`, and return their inputs."""
        cache, first_reach = self._cache, _FINEST_M * (self._side / 2 - _SNAP - 2)
        layers: list[int] = []
        for layer in range(_LAYERS):
            texel, reach = _FINEST_M * _RATIO**layer, first_reach * _RATIO**layer
            if cache.texel_at(np.abs(eye[:2]).max() + reach) <= _WORTHWHILE * texel:
                break
            if layers or cache.has_land_within(eye, reach):
                layers.append(layer)
                self._move(layer, texel, eye)
        if not layers:
            return self.unused
        return {**self.unused, "near_levels": (_FINEST_M, first_reach, layers[0], layers[-1] + 1)}

    def _move(self, layer: int, texel: float, eye: Floats) -> None:
        side, cache = self._side, self._cache
        corner = [_SNAP * math.floor(place / texel / _SNAP) - side // 2 for place in eye[:2]]
        before, self._corners[layer] = self._corners.get(layer), corner
        areas: list[Rectangle] = [(0, 0, side, side)]
        if before and np.abs(np.subtract(corner, before)).sum() < side:
            areas = [(start, 0, length, side) for start, length in _strips(before[0], corner[0], side)]
            areas += [(0, start, side, length) for start, length in _strips(before[1], corner[1], side)]
        inputs = {**cache.inputs, "corner": tuple(corner), "texel": texel, "side": side}
        inputs["sampled"] = self._sampled.texture
        for area in areas:
            cache.field.sample(self._sampled, texel, corner, area)
            self._context.program("passes/terrain_near.frag").draw(self._target.framebuffer, inputs, area)
            texels = self._target.framebuffer.read(viewport=area, components=4, dtype="f2")
            self._texture.write(texels, viewport=(*area[:2], layer, *area[2:], 1))


def _strips(before: int, now: int, side: int) -> list[tuple[int, int]]:
    """Return where, as (start, length), the texels are stored that a window has gained."""
    start, length = min(before, now) % side, abs(now - before)
    parts = [(start, min(length, side - start)), (0, start + length - side)]
    return [part for part in parts if part[1] > 0]
