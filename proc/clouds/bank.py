"""Clouds grouped as they are drawn: those that touch form one volume."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from proc.checks import Floats
from proc.clouds.cloud import Cloud


@dataclass(frozen=True)
class Copy:
    """Puts the position p of a bank at ``offset + scale * p``."""

    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)
    scale: float = 1.0


@dataclass(frozen=True)
class Bank:
    """The union of some clouds, shown at one or more places."""

    clouds: tuple[Cloud, ...]
    copies: tuple[Copy, ...] = (Copy(),)

    @property
    def size(self) -> float:
        """The typical radius of a blob."""
        return max(cloud.size for cloud in self.clouds)

    def corners(self, copy: Copy | None = None) -> Floats:
        """Return the lowest and highest corner as (2, 3): the bank's own, or those of a copy."""
        boxes = np.array([cloud.bounds for cloud in self.clouds])
        own = np.stack([boxes[:, :3].min(axis=0), boxes[:, 3:].max(axis=0)])
        return own if copy is None else own * copy.scale + copy.offset


def grouped(clouds: Sequence[Cloud]) -> list[Bank]:
    """Join clouds whose blobs overlap: drawn one after the other, they would not interpenetrate."""
    if not clouds:
        return []
    touching = np.zeros((len(clouds), len(clouds)), bool)
    for i, a in enumerate(clouds):
        for j, b in enumerate(clouds[:i]):
            touching[i, j] = (cdist(a.points, b.points) < 1.1 * (a.radii[:, None] + b.radii)).any()
    count, labels = connected_components(touching, directed=False)
    return [
        Bank(tuple(clouds[k] for k in np.flatnonzero(labels == label).tolist())) for label in range(count)
    ]
