"""Binary STL out, with z up."""

import struct
from pathlib import Path

import numpy as np

from proc.checks import Floats
from proc.io.atomic import replacing
from proc.io.mesh import area_vectors, unit

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])


def write_stl(path: Path, corners: Floats) -> None:
    """Write (n, 3, 3) triangles that run anticlockwise seen from outside."""
    facets = np.zeros(len(corners), _FACET)
    facets["normal"], facets["corners"] = unit(area_vectors(corners)), corners
    with replacing(path) as file:
        file.write(struct.pack("<80sI", b"proc terrain: metres, x east, y north, z up", len(facets)))
        file.write(facets.tobytes())
