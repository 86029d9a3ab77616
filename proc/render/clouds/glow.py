"""Light that has been scattered many times in a bank of cloud, by the diffusion approximation.

Droplets turn light only a little, so a cloud acts like a thinner one that scatters evenly (similarity
theory). The beam, as that one dims it, is the source, and nothing is absorbed: light leaves only through the
surface, and some of that enters again where the walls of a hollow face one another.
"""

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import cg

from proc.render.clouds.hollows import FACES, Grid, incoming

TRANSPORT = 0.19  # 1 - the mean cosine of droplet_phase in shaders/clouds/lighting.glsl

_SURFACE = 2.0  # the resistance of an open face, by Marshak's condition
_MOST_HIDDEN = 0.95  # of a face's view
_EMPTY = 0.02  # of the greatest extinction
_LEAST_RESISTANCE = 0.02  # between cells, which bounds the condition of the system in thin cloud
_TOLERANCE = 2e-3


def glow(extinction: Grid, absorbed: Grid, spacing: float) -> Grid:
    """Return, for each cell, the mean radiance for each unit of sun, and the share of sky in ambient light.

    `absorbed` is the extinction times the share of the beam that reaches it.
    """
    depth = np.pad(TRANSPORT * spacing * extinction, 1).astype(np.float32)
    filled = depth > _EMPTY * depth.max()
    result = np.zeros((*depth.shape, 2), np.float32)
    cells = np.flatnonzero(filled)
    if not len(cells):
        return result[1:-1, 1:-1, 1:-1]
    around = ndimage.uniform_filter(filled.astype(np.float32), 5, mode="constant")
    up, north, east = np.gradient(-around)
    sky = 0.5 + 0.5 * up / np.sqrt(up * up + north * north + east * east + 1e-4)

    number = np.full(depth.size, -1)
    number[cells] = np.arange(len(cells))
    strides = FACES @ [depth.shape[2] * depth.shape[1], depth.shape[2], 1]
    others, own = cells[:, None] + strides, depth.ravel()[cells, None]
    inner = number[others] >= 0
    rim, faces = np.nonzero(~inner)
    air = others[rim, faces]
    hidden = incoming(depth, np.ones((), np.float32), air, faces)
    resistance = 1.5 * (own + inner * depth.ravel()[others])
    resistance[rim, faces] += _SURFACE / (1 - np.minimum(hidden, _MOST_HIDDEN))
    passing = 1 / np.maximum(resistance, _LEAST_RESISTANCE)
    # Scaled to a unit diagonal, which is Jacobi's preconditioner.
    scale = 1 / np.sqrt(passing.sum(axis=1))
    entries = np.column_stack(
        [-passing * inner * scale[:, None] * scale[number[others]], np.ones(len(cells))]
    )
    columns = np.column_stack([np.maximum(number[others], 0), np.arange(len(cells))])
    matrix = sparse.csr_array(
        (entries.ravel(), columns.ravel(), 7 * np.arange(len(cells) + 1)), (len(cells),) * 2
    )

    sunlight = np.pad(TRANSPORT * spacing * absorbed, 1).ravel()[cells] / (4 * np.pi)
    skylight = (passing * ~inner * (sky.ravel()[others] - 0.5)).sum(axis=1)

    def solved(source: Grid, guess: Grid | None = None) -> Grid:
        start = None if guess is None else guess.ravel()[cells] / scale
        values = np.zeros(depth.shape, np.float32)
        values.ravel()[cells] = scale * cg(matrix, scale * source, start, rtol=_TOLERANCE, maxiter=400)[0]
        return values

    # At first, all that a face sees counts as bright as itself. Then bright walls light the dark ones.
    first = solved(sunlight)
    excess = incoming(depth, first, air, faces) - hidden * first.ravel()[cells[rim]]
    gains = np.bincount(rim, excess / (_SURFACE + 1.5 * own[rim, 0]), len(cells))
    for part, values in enumerate([solved(sunlight + gains, first), solved(skylight)]):
        # Wisps beyond the cells are lit by the cloud beside them.
        outside = ndimage.uniform_filter(values, 5, mode="constant") / np.maximum(around, 0.25)
        result[..., part] = np.where(filled, values, 0.5 * outside if part == 0 else outside)
    result[..., 0], result[..., 1] = np.maximum(result[..., 0], 0), np.clip(result[..., 1] + 0.5, 0, 1)
    return result[1:-1, 1:-1, 1:-1]
