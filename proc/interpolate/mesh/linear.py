"""A plane in each Delaunay triangle, or its like in each tetrahedron (Amidror 2.2 and 2.3)."""

import numpy as np

from proc.checks import Floats
from proc.interpolate.mesh.base import MeshFit
from proc.interpolate.samples import Indices


class Linear(MeshFit):
    def _within(self, local: Floats, simplex: Indices, weights: Floats) -> Floats:
        return np.einsum("mc,mck->mk", weights, self._heights.take(self._mesh.corners[simplex], axis=0))
