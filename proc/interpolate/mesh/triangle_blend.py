"""A quadratic at each point, blended over the simplex by powers of the barycentric weights (Amidror 2.5)."""

from typing import Annotated

import numpy as np

from proc.checks import Floats
from proc.interpolate.mesh.base import MeshFit
from proc.interpolate.mesh.slopes import quadratics, tangents
from proc.interpolate.options import Limits, Options
from proc.interpolate.polynomials import NODAL_NEIGHBOURS
from proc.interpolate.samples import Indices, Samples


class TriangleBlendOptions(Options):
    power: Annotated[float, Limits(ge=1, le=100)] = 3.0
    # The paper's 5 pass a quadratic exactly through them, which swings wildly on measured data.
    nodal_neighbours: Annotated[int, Limits(ge=1, le=250)] | None = None


class TriangleBlend(MeshFit):
    Options = TriangleBlendOptions

    def __init__(self, data: Samples, options: TriangleBlendOptions) -> None:
        super().__init__(data, options)
        self._power, rank = options.power, self._mesh.rank
        count = options.nodal_neighbours or NODAL_NEIGHBOURS[max(rank, 1)]
        self._options = options.resolved(nodal_neighbours=count)
        if rank:
            self._nodal = quadratics(self._mesh, self._heights, count)
            self._gradients = tangents(self._mesh, self._heights, self._nodal)

    def _within(self, local: Floats, simplex: Indices, weights: Floats) -> Floats:
        local = np.ascontiguousarray(local[:, : self._mesh.rank])
        corners = self._mesh.corners[simplex].astype(np.intp)
        return self._nodal.mean(local, corners, np.maximum(weights, 0.0) ** self._power)
