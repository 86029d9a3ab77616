"""The inputs of shaders/clouds/detail.glsl."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.clouds.kinds import Texture
from proc.clouds.lumps import wind_axes
from proc.gl.context import Context
from proc.gl.sampling import sampled
from proc.gl.textures import texture
from proc.noise import Cellular, Fractal, Perlin

TILE_CELLS = 6
TURN = np.array([[1, -4, 8], [8, 4, 1], [-4, 7, 4]]) / 9  # so that the tile's rows never lie level

_TILE_TEXELS = 64
# Cells a second at a churn of 1. Each octave drifts its own way, so that their sum changes.
_DRIFTS = np.array([TURN @ [0, 0, -0.03], [0.035, -0.02, 0.03], TURN @ TURN @ [0.001, 0, -0.003]])

_made: list[Any] = []  # the tile's texels; the same for every scene


def noise_tile(context: Context) -> Any:
    """Round heads and torn wisps, each with a mean of a half."""
    if not _made:
        _made.append(_texels(context))
    return texture(context.gl, (_TILE_TEXELS,) * 3, 4, _made[0], dtype="f1", repeat=True)


def _texels(context: Context) -> Any:
    cells = Cellular(3, 1, period=TILE_CELLS)
    tile = np.zeros((_TILE_TEXELS,) * 3 + (4,), np.uint8)
    wisps = Fractal(Perlin(3, 1, period=TILE_CELLS // 2), 4, 0.5, persistence=0.62)
    swirls = [Perlin(3, seed, period=TILE_CELLS) for seed in (2, 3)]
    for channel, noise in enumerate([-cells * cells, wisps, *swirls]):
        values = sampled(context, noise, (0, 0, 0), TILE_CELLS / _TILE_TEXELS, (_TILE_TEXELS,) * 3)[..., 0]
        tile[..., channel] = np.clip(0.5 + 0.17 * (values - values.mean()) / values.std(), 0, 1) * 255 + 0.5
    return tile


def grain_matrix(look: Texture, size: float, heading: float) -> Floats:
    """Return the matrix that takes metres to cells of the tile."""
    stretch = np.array([[1 / look.streak], [1], [look.flatness]])
    return np.asarray(TURN @ (stretch * wind_axes(heading)) / (look.grain * size))


def grain_inputs(
    look: Texture, size: float, heading: float, extinction: float, detail: float = 1.0
) -> dict[str, Any]:
    return {
        "cloud_form": (extinction, look.grain * size, look.relief * size * detail, look.softness),
        "cloud_grain": grain_matrix(look, size, heading).T,
    }


def churned(seconds: float, place: Sequence[float] = (0.0, 0.0, 0.0)) -> Floats:
    """Return how far the octaves have drifted. Copies at different places start apart, and so differ."""
    start = math.fmod(0.37 * place[0] + 0.61 * place[1], TILE_CELLS)
    return np.asarray((_DRIFTS * seconds + start * np.array([1, 2, 0])) % TILE_CELLS)
