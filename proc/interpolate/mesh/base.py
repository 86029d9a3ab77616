"""What the triangulated methods share: finding the simplex, and carrying on outside the hull."""

from abc import abstractmethod

import numpy as np

from proc.checks import Floats
from proc.interpolate.base import Fit
from proc.interpolate.mesh.triangulation import Triangulation
from proc.interpolate.options import Options
from proc.interpolate.samples import Indices, Samples

_CHUNK = 1 << 18


class MeshFit(Fit):
    """Outside the hull, the value is that of the hull's nearest point.

    A method that has `_gradients` sets out along them, and levels off over one mean spacing.
    """

    takes_vectors = True

    def __init__(self, data: Samples, options: Options) -> None:
        super().__init__(data, options)
        self._mesh = Triangulation(data)
        self._heights = data.values[data.order].reshape(len(data), -1)  # (n, k)
        self._gradients: Floats | None = None  # (n, k, 3)
        self.exact = not self._mesh.left_out

    @abstractmethod
    def _within(self, local: Floats, simplex: Indices, weights: Floats) -> Floats:
        """Return the values (m, k) at positions in or on the hull."""

    def _values(self, positions: Floats) -> Floats:
        values = np.empty((len(positions), self._heights.shape[1]))
        for start in range(0, len(positions), _CHUNK):
            piece = slice(start, start + _CHUNK)
            values[piece] = self._anywhere(positions[piece]) if self._mesh.rank else self._heights[0]
        return values.reshape(len(positions), *self._data.values.shape[1:])

    def _anywhere(self, positions: Floats) -> Floats:
        mesh = self._mesh
        local = mesh.local(positions)
        simplex, weights, outside = mesh.locate(local)
        corners, shares = mesh.corners[simplex[outside]], weights[outside]
        on_hull = np.einsum("mc,mcd->md", shares, mesh.points[corners])
        beyond = local[outside] - on_hull
        local[outside] = on_hull
        values = self._within(local, simplex, weights)
        if self._gradients is not None:
            spacings = np.maximum(np.linalg.norm(beyond, axis=1, keepdims=True) / mesh.spacing, 1e-12)
            slopes = np.einsum("mc,mckd->mkd", shares, self._gradients[corners])
            values[outside] += np.einsum("mkd,md->mk", slopes, beyond * np.tanh(spacings) / spacings)
        return values
