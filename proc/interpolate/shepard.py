"""The modified Shepard method of Franke and Nielson, in Basso's four versions.

1. Quadratic nodal functions and fixed radii. There is no value where no point is in reach.
2. The same, but a radius grows until it holds as many points as a nodal function has free terms.
3. Like 2, with planes.
4. Like 2, with each nodal function averaged with its neighbours' (Basso 6).
"""

from typing import Annotated

import numpy as np
from scipy.spatial.distance import pdist

from proc.checks import Floats
from proc.interpolate.inverse_distance import inverse_distance
from proc.interpolate.options import Limits, Options, Positive
from proc.interpolate.polynomials import NODAL_NEIGHBOURS, Polynomials, in_pieces, others, term_count
from proc.interpolate.samples import Samples
from proc.interpolate.search import Neighbours, SearchOptions
from proc.interpolate.searching import SearchingFit

_GROWTH = 1.1  # a grown radius over the distance to the last point needed, which must still have weight
_CROWD = 4  # a radius shrinks where it would hold this many times the points meant, as in a cluster
_RIM = 2000  # outermost points among which the diameter is sought

Points = Annotated[int, Limits(ge=1, le=250)]


class ShepardOptions(Options):
    version: Annotated[int, Limits(ge=1, le=4)] = 2
    nodal_neighbours: Points | None = None  # Basso's Nq
    neighbours: Points | None = None  # Nw
    influence: Positive = 1.0  # version 4's f; more of it means less averaging


class Shepard(SearchingFit):
    Options = ShepardOptions
    exact = True

    def __init__(self, data: Samples, options: ShepardOptions) -> None:
        super().__init__(data, SearchOptions())
        fitted = options.nodal_neighbours or NODAL_NEIGHBOURS[self.dim]
        blended = options.neighbours or NODAL_NEIGHBOURS[self.dim] // 2
        self._options = options.resolved(nodal_neighbours=fitted, neighbours=blended)
        search, degree = self._search, 1 if options.version == 3 else 2
        self._least = 0 if options.version == 1 else term_count(self.dim, degree) - 1
        half = _diameter(search.points) / 2 or 1.0
        self._wanted, around = (
            SearchOptions().resolved(
                neighbours=min(max(_CROWD * count, 2 * self._least), len(data) + 1),
                radius=half * (count / len(data)) ** (1 / self.dim),
            )
            for count in (blended, fitted)
        )

        def neighbours(own: np.ndarray) -> Neighbours:
            points = search.points[own]
            least = self._least + (self._least > 0)
            return others(self._grown(points, search.find(points, around), around, least))

        pieces = []
        for own in in_pieces(len(data)):
            near = neighbours(own)
            pieces.append(Polynomials.fitted(search, near.index, inverse_distance(near), degree, own))
        self._nodal = Polynomials.joined(pieces)
        if options.version == 4:
            plain = self._nodal.factors.copy()
            for own in in_pieces(len(data)):
                # Basso adds f to a length. Half the span is 1 in the paper's tests, and frees it of units.
                weights, index = _averaging(neighbours(own), data.span / 2, options.influence)
                sums = plain[own, 1:] + np.einsum("nj,njtk->ntk", weights, plain[index, 1:])
                self._nodal.factors[own, 1:] = sums / (1 + weights.sum(axis=1))[:, None, None]

    def _from(self, local: Floats, near: Neighbours) -> Floats:
        near = self._grown(local, near, self._wanted, self._least)
        return self._nodal.mean(local, near.index, inverse_distance(near))

    def _grown(self, local: Floats, near: Neighbours, wanted: SearchOptions, least: int) -> Neighbours:
        """Widen the search wherever it found fewer than `least` points."""
        last, radius = min(least, len(self._data)) - 1, float(wanted.radius or 0.0)
        index, distance, reach = near.index, near.distance, near.reach[:, :1].copy()
        if least:
            short = np.flatnonzero(_GROWTH * distance[:, last] > radius)
            wide = self._search.find(local[short], wanted.resolved(radius=None))
            reach[short] = np.minimum(_GROWTH * wide.distance[:, last, None], wide.reach[:, :1])
            index[short], distance[short] = wide.index, wide.distance
        width = max(2, int((distance <= reach).any(axis=0).sum()))  # the other columns have no weight
        return Neighbours(index[:, :width], distance[:, :width], reach.repeat(min(width, index.shape[1]), 1))


def _averaging(near: Neighbours, unit: float, influence: float) -> tuple[Floats, np.ndarray]:
    closeness = unit * np.maximum(1 / np.maximum(near.distance, 1e-100) - 1 / near.reach, 0.0)  # 1 / rho
    return (closeness / (1 + influence * closeness)) ** 2, near.index


def _diameter(points: Floats) -> float:
    """The greatest distance between two of some centred points."""
    radii = np.linalg.norm(points, axis=1)
    found = np.linalg.norm(points - points[radii.argmax()], axis=1).max()
    rim = np.flatnonzero(radii + radii.max() >= found)  # no other point can end a longer pair
    return float(pdist(points[rim[:: -(-len(rim) // _RIM)]]).max(initial=found))
