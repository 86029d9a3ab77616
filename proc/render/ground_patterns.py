"""The repeating tiles that texture ground and water; shaders/terrain/patterns.glsl reads them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.gl.context import Context
from proc.gl.source import assemble
from proc.gl.textures import Target, texture

_SIDE = 512
_TILES = 4
_LEVELS = 8
_DEVIATIONS = 6.4  # that a byte spans
_SHADER = "passes/terrain_patterns.frag"

_made: dict[str, list[NDArray[np.uint8]]] = {}  # each tile at each level, by the text of its shader


def patterns(context: Context) -> Any:
    """Return an array of tiles, each (height, its gradient, a tone) with deviations of one."""
    levels = pattern_texels(context)
    made = texture(context.gl, (_SIDE, _SIDE, len(levels)), 4, dtype="f1", layered=True, repeat=True)
    for layer, level in enumerate(levels):
        # A level lies in a corner of its layer, and its border wraps round to the layer's far sides.
        bordered = np.zeros((_SIDE, _SIDE, 4), np.uint8)
        places = np.arange(-1, len(level) + 1)
        if len(level) < _SIDE:
            bordered[np.ix_(places, places)] = np.pad(level, ((1, 1), (1, 1), (0, 0)), mode="wrap")
        made.write(bordered if len(level) < _SIDE else level, viewport=(0, 0, layer, _SIDE, _SIDE, 1))
    return made


def pattern_texels(context: Context) -> list[NDArray[np.uint8]]:
    text = assemble(_SHADER).text
    if (levels := _made.get(text)) is None:
        _made.clear()
        levels = _made[text] = list(_levels(context))
    return levels


def _levels(context: Context) -> Iterator[NDArray[np.uint8]]:
    with Target(context.gl, (_SIDE, _SIDE)) as target:
        for tile in range(_TILES):
            context.program(_SHADER).draw(target.framebuffer, {"tile": tile})
            values = target.read()
            sample = values[::3, ::3].reshape(-1, 4)
            values = (values - sample.mean(axis=0)) * (255 / _DEVIATIONS / sample.std(axis=0)) + 128.5
            for _ in range(_LEVELS):
                yield values.clip(0, 255).astype(np.uint8)
                values = values[::2] + values[1::2]
                values = (values[:, ::2] + values[:, 1::2]) / 4
