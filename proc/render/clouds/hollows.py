"""What the surface of a cloud sees of the rest of it, from sweeps through a grid in 14 directions."""

from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

Grid = NDArray[Any]

FACES = np.vstack([np.eye(3, dtype=int), -np.eye(3, dtype=int)])  # steps to a cell's neighbours
_DIRECTIONS = np.vstack([FACES, list(product((-1, 1), repeat=3))])
_LENGTHS = np.linalg.norm(_DIRECTIONS, axis=1)
# For light that enters by each face: Lebedev's weight of each direction, times its cosine.
_SHARES = np.maximum(-FACES @ _DIRECTIONS.T, 0) * np.where(_LENGTHS > 1, 3 / 40, 1 / 15) / _LENGTHS
_SHARES /= _SHARES.sum(axis=1, keepdims=True)


def incoming(depth: Grid, radiance: Grid, places: Grid, faces: Grid) -> Grid:
    """Return the mean radiance that leaves the cells `places` against their `faces`, rows of FACES.

    Each cell has an optical `depth` across it and a `radiance` of its own. The outermost ones are empty.
    """
    total = np.zeros(len(places), np.float32)
    passing = {length: np.exp(np.float32(-length) * depth) for length in set(_LENGTHS)}
    emitted = {length: (1 - share) * radiance for length, share in passing.items()}
    for step, length, shares in zip(_DIRECTIONS, _LENGTHS, _SHARES.T, strict=True):
        light, axis = emitted[length].copy(), int(np.flatnonzero(step)[0])
        # Views in which the light runs up the first axis, and up the other two or along neither.
        flips = tuple(slice(None, None, int(each) or 1) for each in step)
        swept, clear = (np.moveaxis(each[flips], axis, 0) for each in (light, passing[length]))
        here, behind = (np.s_[1:, 1:], np.s_[:-1, :-1]) if length > 1 else (..., ...)
        for k in range(1, len(swept)):
            swept[k][here] += clear[k][here] * swept[k - 1][behind]
        total += shares[faces] * light.ravel()[places]
    return total
