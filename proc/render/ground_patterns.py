"""The repeating tiles that texture ground and water; shaders/terrain/patterns.glsl reads them."""

from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from proc.gl.context import Context
from proc.gl.textures import Target, texture

_SIDE = 512
_TILES = 4
_DEVIATIONS = 6.4  # that a byte spans

_made: list[NDArray[np.uint8]] = []  # the same for every scene


def patterns(context: Context) -> Any:
    """Return an array of tiles, each (height, its gradient, a tone) with deviations of one."""
    if not _made:
        program, tiles = context.program("passes/terrain_patterns.frag"), []
        with Target(context.gl, (_SIDE, _SIDE)) as target:
            for tile in range(_TILES):
                program.draw(target.framebuffer, {"tile": tile, "side": _SIDE})
                values = target.read()
                sample = values[::3, ::3].reshape(-1, 4)
                values = (values - sample.mean(axis=0)) * (255 / _DEVIATIONS / sample.std(axis=0))
                tiles.append((values + 128.5).clip(0, 255).astype(np.uint8))
        _made.append(np.stack(tiles))
    made = texture(context.gl, (_SIDE, _SIDE, _TILES), 4, _made[0], dtype="f1", layered=True, repeat=True)
    made.build_mipmaps()
    made.filter = (moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR)
    return made
