"""Clouds grouped as they are drawn: those that touch form one volume."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from proc.checks import Floats
from proc.clouds.body import Body
from proc.clouds.cloud import Cloud

# Distances between two points, in sums of their radii.
_TOUCHING = 1.1
_APART = 1.4
_MOST_PIECES = 64  # each costs a volume


@dataclass(frozen=True)
class Copy:
    """Puts the position p of a bank at ``offset + scale * p``."""

    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)
    scale: float = 1.0


@dataclass(frozen=True)
class Bank:
    """The union of some clouds, shown at one or more places."""

    clouds: tuple[Body, ...]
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


def _pieces(cloud: Cloud, most: int) -> list[Cloud]:
    """Split off groups of points that lie apart, outside the largest one: one box could not resolve all."""
    near = cdist(cloud.points, cloud.points) < _APART * (cloud.radii[:, None] + cloud.radii)
    labels = connected_components(near, directed=False)[1]
    main = labels == np.bincount(labels).argmax()
    reach = np.ptp(cloud.points[main], axis=0) / 2 + cloud.size
    middle = (cloud.points[main].min(axis=0) + cloud.points[main].max(axis=0)) / 2
    labels[np.isin(labels, labels[(np.abs(cloud.points - middle) < reach).all(axis=1)])] = labels[main][0]
    kept = np.unique(labels)
    if not 1 < len(kept) <= most:
        return [cloud]
    shared: dict[str, Any] = {"base": cloud.base, "detail": cloud.detail, "seed": cloud.seed}
    return [Cloud(cloud.points[labels == k], cloud.radii[labels == k], **shared) for k in kept]


def grouped(clouds: Sequence[Cloud]) -> list[Bank]:
    """Join clouds whose blobs overlap: drawn one after the other, they would not interpenetrate."""
    if not clouds:
        return []
    clouds = [piece for cloud in clouds for piece in _pieces(cloud, _MOST_PIECES // len(clouds))]
    touching = np.zeros((len(clouds), len(clouds)), bool)
    for i, a in enumerate(clouds):
        for j, b in enumerate(clouds[:i]):
            touching[i, j] = (cdist(a.points, b.points) < _TOUCHING * (a.radii[:, None] + b.radii)).any()
    count, labels = connected_components(touching, directed=False)
    return [
        Bank(tuple(clouds[k] for k in np.flatnonzero(labels == label).tolist())) for label in range(count)
    ]
