"""The user's points, and the chance with which a kind of cloud grows around them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from proc.checks import Floats
from proc.clouds.lumps import typical
from proc.noise.hashing import uniform

MOST_GROWN = 1200  # lumps; a cloud of more points than this has its shape already
_APART = 1.4  # in sums of two radii

Row = tuple[float, ...]  # x, y, z, radius


@dataclass(frozen=True)
class Sketch:
    points: Floats
    radii: Floats
    base: float
    heading: float
    seed: int

    @cached_property
    def size(self) -> float:
        return typical(self.radii)

    @cached_property
    def chance(self) -> Iterator[float]:
        """Numbers in [0, 1) without end."""
        return (number for stream in count(1000) for number in uniform(self.seed, stream, 512).tolist())

    @property
    def rows(self) -> list[Row]:
        return [tuple(row) for row in np.column_stack([self.points, self.radii]).tolist()]

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * next(self.chance)

    def groups(self) -> list[Floats]:
        """Rows of (x, y, z, radius) for each group of points that belong together."""
        labels = group_labels(self.points, self.radii)
        return [np.array(self.rows)[labels == label] for label in np.unique(labels)]


def group_labels(points: Floats, radii: Floats) -> Floats:
    near = cdist(points, points) < _APART * (radii[:, None] + radii)
    return np.asarray(connected_components(near, directed=False)[1])
