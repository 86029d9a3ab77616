"""A mesh on its way to a file."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats


@dataclass(frozen=True)
class Mesh:
    """Vectors are (east, north, up), and triangles run anticlockwise seen from outside."""

    positions: Floats
    triangles: NDArray[np.uint32]
    normals: Floats
    #: Unit vectors across the normals, toward the right of the texture.
    tangents: Floats
    #: Places in the texture, from its top left corner.
    texture: Floats


def y_up(vectors: Floats) -> Floats:
    """Turn (east, north, up) into (east, up, south)."""
    return vectors[:, [0, 2, 1]] * [1, 1, -1]


def unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def area_vectors(corners: Floats) -> Floats:
    """Return the normals of (n, 3, 3) triangles, each as long as twice the area."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
