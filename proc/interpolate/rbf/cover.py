"""Overlapping patches for the local form: the leaves of a quadtree or octree, each grown by half.

A cell is split while its patch holds too many points. So cells are small beside a cluster and grow
steadily away from it, and a blend is always about as wide as the distance to the data.
"""

from itertools import chain, product
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from proc.checks import Floats
from proc.interpolate.samples import Indices
from proc.interpolate.search import Search
from proc.jit import thread_count

OVERLAP = 1.5  # a patch's half-width over its cell's

_MOST = {2: 128, 3: 256}  # points in a patch
_DEEPEST = 50  # float64 cannot place the centre of a smaller cell
# A patch also takes the point nearest each of these places: (distance in half-widths, places along a
# side of that ring). They make neighbouring patches agree, and carry a patch across gaps in the data.
_RINGS = {2: ((0.7, 3), (1.8, 5), (2.4, 5), (3.5, 3), (6.0, 3), (12.0, 3)), 3: ((1.9, 3), (3.0, 3), (6.0, 3))}
_OFF_LATTICE = np.array([0.0317, 0.0173, 0.0229])  # keeps those places from tying on gridded data


class Cover(NamedTuple):
    centre: Floats  # (cells, 3); cell 0 is the root
    half: Floats
    child: Indices  # the first of a cell's 2**dim children, or ``~patch`` for a leaf
    leaves: Indices  # the cell of each patch
    starts: Indices  # the patches that reach into patch p's cell are ``reaching[starts[p]:starts[p + 1]]``
    reaching: Indices

    def in_units_of(self, length: float) -> "Cover":
        return self._replace(centre=self.centre / length, half=self.half / length)


def child_offsets(dim: int) -> Floats:
    """Where children lie, in their parent's half-widths. Bit k of a child's number is its side on axis k."""
    return np.where(np.arange(3) < dim, (np.arange(1 << dim)[:, None] >> np.arange(3) & 1) - 0.5, 0.0)


def cover(search: Search, half: float, local: bool) -> Cover:
    """Cover the cube of half-width `half`: with one patch, unless `local`."""
    dim = search.points.shape[1]
    centres, children, count = [np.zeros((1, 3))], [], 1
    halves: list[Floats] = []
    while len(level := centres[-1]):
        split = np.zeros(len(level), bool)
        if local and len(halves) < _DEEPEST:
            split = _within(search.tree, level[:, :dim], OVERLAP * half, return_length=True) > _MOST[dim]
        children.append(np.where(split, count + ((np.cumsum(split) - 1) << dim), -1))
        halves.append(np.full(len(level), half))
        centres.append((level[split, None] + half * child_offsets(dim)).reshape(-1, 3))
        half, count = half / 2, count + len(centres[-1])
    centre, widths, child = np.concatenate(centres), np.concatenate(halves), np.concatenate(children)
    leaves = np.flatnonzero(child < 0)
    child[leaves] = ~np.arange(len(leaves))
    return Cover(centre, widths, child, leaves, *_reaching(centre, widths, child, leaves, dim))


def members(search: Search, tree: Cover, patches: Indices, flats: Floats) -> tuple[Indices, Indices]:
    """Return how many sources each of some patches has, and those sources, rising within a patch.

    Sources are numbered as the points, followed by 2 * dim for each of the `flats`.
    """
    count, dim = search.points.shape
    total = count + 2 * dim * len(flats)
    if len(tree.leaves) == 1:
        return np.array([total]), np.arange(total)
    centre, half = tree.centre[tree.leaves[patches], :dim], tree.half[tree.leaves[patches]]
    probes = centre[:, None] + half[:, None, None] * _probes(dim)
    nearest = search.nearest(probes.reshape(-1, dim), 1)[1].reshape(len(patches), -1)
    owner, inside = _pairs(search.tree, centre, OVERLAP * half)
    keys = [(np.arange(len(patches))[:, None] * total + nearest).ravel(), owner * total + inside]
    if len(flats):
        owner, flat = _pairs(KDTree(flats), centre, 2 * OVERLAP * half)
        keys.append(((owner * total + count + 2 * dim * flat)[:, None] + np.arange(2 * dim)).ravel())
    ordered = np.sort(np.concatenate(keys))
    owner, source = np.divmod(ordered[np.append(True, np.diff(ordered) > 0)], total)
    return np.bincount(owner), source


def _within(tree: KDTree, centres: Floats, half: Floats | float, return_length: bool = False) -> np.ndarray:
    return tree.query_ball_point(
        centres, half, np.inf, workers=thread_count(), return_sorted=False, return_length=return_length
    )


def _pairs(tree: KDTree, centres: Floats, half: Floats) -> tuple[Indices, Indices]:
    found = _within(tree, centres, half)
    owner = np.repeat(np.arange(len(found)), [len(each) for each in found])
    return owner, np.fromiter(chain.from_iterable(found), np.intp, len(owner))


def _probes(dim: int) -> Floats:
    rings = []
    for distance, side in _RINGS[dim]:
        lattice = np.array(list(product(np.linspace(-1, 1, side), repeat=dim)))
        rings.append(distance * lattice[np.abs(lattice).max(axis=1) == 1])
    return np.concatenate(rings) + _OFF_LATTICE[:dim]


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
