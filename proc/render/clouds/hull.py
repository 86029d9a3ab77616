"""A convex solid around the cloud in a box. It covers far fewer pixels than the box does."""

from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import HalfspaceIntersection

from proc.checks import Floats

_NORMALS = np.array([each for each in product((-1.0, 0.0, 1.0), repeat=3) if any(each)])
CORNERS = 2 * len(_NORMALS) - 4  # the most that a solid of so many faces has


def hull_of(filled: NDArray[np.bool_]) -> Floats:
    """Return `CORNERS` points, as shares of the box, around all that filtering spreads from these voxels."""
    counts = np.array(filled.shape[::-1])
    z, y = np.nonzero(filled.any(axis=2))
    if not len(z):
        return np.full((CORNERS, 3), 0.5)
    rows = filled[z, y]
    ends = rows.argmax(axis=1), counts[0] - 1 - rows[:, ::-1].argmax(axis=1)
    centres = np.concatenate([np.column_stack([x, y, z]) for x in ends]) + 0.5
    reach = (centres @ _NORMALS.T).max(axis=0) + np.abs(_NORMALS).sum(axis=1)
    reach = np.minimum(reach, np.maximum(_NORMALS, 0) @ counts)
    solid = HalfspaceIntersection(np.column_stack([_NORMALS, -reach]), centres.mean(axis=0))
    return np.resize(solid.intersections / counts, (CORNERS, 3))
