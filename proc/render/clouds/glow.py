"""Light that has been scattered many times in a bank of cloud, by the diffusion approximation.

Droplets turn light only a little, so a cloud acts like a thinner one that scatters evenly (similarity
theory). The beam, as that one dims it, is the source, and nothing is absorbed: light leaves only through the
surface, and less so in hollows, whose walls face one another.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.linalg import cg

TRANSPORT = 0.19  # 1 - the mean cosine of droplet_phase in shaders/clouds/lighting.glsl

_SURFACE = 3.0  # the resistance of a face: Marshak's 2, times 1.5 for the area of a staircase
_EMPTY = 0.02  # of the greatest extinction
_LEAST_RESISTANCE = 0.02  # between cells, which bounds the condition of the system in thin cloud
_TOLERANCE = 2e-3

Grid = NDArray[Any]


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
    solid = ndimage.uniform_filter(ndimage.uniform_filter(np.minimum(2 * depth, 1), 7, mode="constant"), 5)
    leak = (np.clip(2.2 - 2.6 * solid, 0.15, 1) / _SURFACE).ravel()
    up, north, east = np.gradient(-ndimage.uniform_filter(filled.astype(np.float32), 5, mode="constant"))
    sky = 0.5 + 0.5 * up / np.sqrt(up * up + north * north + east * east + 1e-4)

    number = np.full(depth.size, -1)
    number[cells] = np.arange(len(cells))
    strides = np.array([1, depth.shape[2], depth.shape[2] * depth.shape[1]])
    others, own = cells[:, None] + np.concatenate([strides, -strides]), depth.ravel()[cells, None]
    inner = number[others] >= 0
    resistance = np.where(inner, 1.5 * (own + depth.ravel()[others]), 1.5 * own + 1 / leak[others])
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
    around = ndimage.uniform_filter(filled.astype(np.float32), 5, mode="constant")
    for part, source in enumerate([sunlight, skylight]):
        values = np.zeros(depth.shape, np.float32)
        values.ravel()[cells] = scale * cg(matrix, scale * source, rtol=_TOLERANCE, maxiter=400)[0]
        # Wisps beyond the cells are lit by the cloud beside them.
        outside = ndimage.uniform_filter(values, 5, mode="constant") / np.maximum(around, 0.25)
        result[..., part] = np.where(filled, values, 0.5 * outside if part == 0 else outside)
    result[..., 0], result[..., 1] = np.maximum(result[..., 0], 0), np.clip(result[..., 1] + 0.5, 0, 1)
    return result[1:-1, 1:-1, 1:-1]
