"""Overlapping patches for the local form: the leaves of a quadtree or octree, each grown by half.

A cell is split while its patch holds too many points. So cells are small beside a cluster and grow
steadily away from it, and a blend is always about as wide as the distance to the data.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from proc.checks import Floats
from proc.interpolate.samples import Indices
from proc.jit import thread_count

OVERLAP = 1.5  # a patch's half-width over its cell's

_MOST = {2: 128, 3: 256}  # points in a patch
_DEEPEST = 50  # float64 cannot place the centre of a smaller cell


class Cover(NamedTuple):
    centre: Floats  # (cells, 3); cell 0 is the root
    half: Floats
    child: Indices  # the first of a cell's 2**dim children, or ``~patch`` for a leaf
    leaves: Indices  # the cell of each patch
    starts: Indices  # the patches that reach into patch p's cell are ``reaching[starts[p]:starts[p + 1]]``
    reaching: Indices


def child_offsets(dim: int) -> Floats:
    """Where children lie, in their parent's half-widths. Bit k of a child's number is its side on axis k."""
    return np.where(np.arange(3) < dim, (np.arange(1 << dim)[:, None] >> np.arange(3) & 1) - 0.5, 0.0)


def cover(points: KDTree, half: float, local: bool) -> Cover:
    """Cover the cube of half-width `half`: with one patch, unless `local`."""
    dim = points.m
    centres, children, count = [np.zeros((1, 3))], [], 1
    halves: list[Floats] = []
    while len(level := centres[-1]):
        split = np.zeros(len(level), bool)
        if local and len(halves) < _DEEPEST:
            split = within(points, level[:, :dim], OVERLAP * half, return_length=True) > _MOST[dim]
        children.append(np.where(split, count + ((np.cumsum(split) - 1) << dim), -1))
        halves.append(np.full(len(level), half))
        centres.append((level[split, None] + half * child_offsets(dim)).reshape(-1, 3))
        half, count = half / 2, count + len(centres[-1])
    centre, widths, child = np.concatenate(centres), np.concatenate(halves), np.concatenate(children)
    leaves = np.flatnonzero(child < 0)
    child[leaves] = ~np.arange(len(leaves))
    return Cover(centre, widths, child, leaves, *_reaching(centre, widths, child, leaves, dim))


def within(tree: KDTree, centres: Floats, half: Floats | float, return_length: bool = False) -> np.ndarray:
    """List, or count, the points in cubes."""
    return tree.query_ball_point(
        centres, half, np.inf, workers=thread_count(), return_sorted=False, return_length=return_length
    )


def _reaching(
    centre: Floats, half: Floats, child: Indices, leaves: Indices, dim: int
) -> tuple[Indices, Indices]:
    """Descend with every leaf at once. A cell's patch holds those of all its children."""
    leaf, other, keys = leaves, np.zeros(len(leaves), np.intp), []
    while len(leaf):
        ends = child[other] < 0
        keys.append(~child[leaf[ends]] * len(leaves) + ~child[other[ends]])
        other = (child[other[~ends], None] + np.arange(1 << dim)).ravel()
        leaf = np.repeat(leaf[~ends], 1 << dim)
        for axis in centre.T[:dim]:
            meet = np.abs(axis[leaf] - axis[other]) < (1 - 1e-9) * (half[leaf] + OVERLAP * half[other])
            leaf, other = leaf[meet], other[meet]
    owner, reaching = np.divmod(np.sort(np.concatenate(keys)), len(leaves))
    return np.searchsorted(owner, np.arange(len(leaves) + 1)), reaching
