"""Clouds grouped as they are drawn: those that touch form one volume."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from proc.checks import Floats
from proc.clouds.body import Body
from proc.clouds.cloud import Cloud
from proc.clouds.keyframes import Keyframed

_TOUCHING = 1.1  # the distance between two centres, in sums of their radii
_MOST_BANKS = 128  # past which clouds are not split: each costs a volume
_LONERS = ("cirrus", "lenticular", "altocumulus")  # their grain suits no other kind


@dataclass(frozen=True)
class Copy:
    """Puts the position p of a bank at ``offset + scale * p``. `decay`, from 0 to 1, tears it up."""

    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)
    scale: float = 1.0
    decay: float = 0.0


@dataclass(frozen=True)
class Bank:
    """The union of some clouds, shown at one or more places. With `motion`, its one cloud at time 0."""

    clouds: tuple[Body, ...]
    copies: tuple[Copy, ...] = (Copy(),)
    motion: Keyframed | None = None

    @property
    def chief(self) -> Body:
        """The cloud with the largest blobs, which sets the grain of all."""
        return max(self.clouds, key=lambda cloud: cloud.size)

    @property
    def size(self) -> float:
        return self.chief.size

    def corners(self, copy: Copy | None = None) -> Floats:
        """Return the lowest and highest corner as (2, 3): the bank's own, or those of a copy."""
        boxes = np.array([cloud.bounds for cloud in self.clouds])
        own = np.stack([boxes[:, :3].min(axis=0), boxes[:, 3:].max(axis=0)])
        return own if copy is None else own * copy.scale + copy.offset


def _touch(a: Cloud, b: Cloud) -> bool:
    if a.kind != b.kind and (a.kind in _LONERS or b.kind in _LONERS):
        return False
    if any(a.bounds[k] > b.bounds[k + 3] or b.bounds[k] > a.bounds[k + 3] for k in range(3)):
        return False
    first, second = a.balls, b.balls
    return bool((cdist(first[:, :3], second[:, :3]) < _TOUCHING * (first[:, 3:] + second[:, 3])).any())


def grouped(clouds: Sequence[Cloud]) -> list[Bank]:
    """Join clouds whose blobs overlap: drawn one after the other, they would not interpenetrate."""
    if not clouds:
        return []
    pieces = [piece for cloud in clouds for piece in cloud.pieces]
    clouds = pieces if len(pieces) <= _MOST_BANKS else clouds
    touching = np.array(
        [[j < i and _touch(a, b) for j, b in enumerate(clouds)] for i, a in enumerate(clouds)]
    )
    count, labels = connected_components(touching, directed=False)
    return [
        Bank(tuple(clouds[k] for k in np.flatnonzero(labels == label).tolist())) for label in range(count)
    ]
