"""Fitting the patches so that they agree where they overlap.

Among the data that needs only a few points from around each patch. In a gap, or outside the data,
there are none, and each patch would go its own way. So empty cells hold ghost points. For a few rounds
each such cell predicts its ghosts from the data and ghosts around it (Schwarz's method), until they lie
on a smooth surface. Then every patch takes them as data.
"""

from dataclasses import replace
from itertools import chain, product

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from proc import progress
from proc.checks import Floats
from proc.interpolate.rbf.blend import sample_patches
from proc.interpolate.rbf.cover import OVERLAP, Cover, child_offsets, within
from proc.interpolate.rbf.system import Problem, Sums
from proc.interpolate.samples import Indices
from proc.jit import thread_count

# A patch also takes the point nearest each of these places: (distance in half-widths, places along a
# side of that ring).
_RINGS = {2: ((1.8, 5), (2.4, 5), (3.5, 3), (6.0, 3), (12.0, 3)), 3: ((1.8, 4), (3.0, 3), (6.0, 3))}
_OFF_LATTICE = np.array([0.0317, 0.0173, 0.0229])  # keeps those places from tying on gridded data
_EMPTY = 0.7  # half-widths from the nearest point, beyond which a quarter of a cell gets a ghost
_THIN, _BESIDE = 0.1, 6.0  # of the longest deviation; and deviations from the middle of thin data
_ROUNDS = {2: 8, 3: 3}
_STEP = 0.5  # of the way to its new value that a ghost goes; all the way, neighbours swing against each other
_PATCHES = 2048  # gathered at a time


def solved(problem: Problem, cover: Cover, points: KDTree) -> tuple[Sums, float]:
    """Return the sums of all patches, and the largest misfit that was allowed to keep them stable."""
    if len(cover.leaves) == 1:
        return problem.solved(np.array([len(problem.sources)]), np.arange(len(problem.sources)))
    dim, patches = points.m, np.arange(len(cover.leaves))
    centre, half = cover.centre[cover.leaves], cover.half[cover.leaves]
    places = centre[:, None] + half[:, None, None] * child_offsets(dim)
    distance = points.query(places[..., :dim], workers=thread_count())[0]
    owner, quarter = np.nonzero((distance > _EMPTY * half[:, None]) & _beside(points.data, places[..., :dim]))
    ghosts, count = places[owner, quarter], problem.count
    haunted = replace(
        problem,
        sources=np.insert(problem.sources, count, ghosts, axis=0),
        values=np.insert(problem.values, count, np.zeros((len(ghosts), 1)), axis=0),
        count=count + len(ghosts),
    )
    alone = _Gatherer(haunted, cover, points, ghosts[:0])
    together = _Gatherer(haunted, cover, points, ghosts)
    owners, which = np.unique(owner, return_inverse=True)
    pieces, miss = [], 0.0
    with progress.task("Fitting patches", len(patches) + (1 + _ROUNDS[dim]) * len(owners)) as advance:
        rounds = [(alone(owners), 1.0), *[(together(owners), _STEP)] * _ROUNDS[dim]] if len(owners) else []
        for members, step in rounds:
            sums, found = haunted.solved(*members)[0], np.zeros((len(ghosts), problem.values.shape[1]))
            sample_patches(problem.code, problem.shape, sums, which, ghosts, found)
            haunted.values[count : haunted.count] += step * (found - haunted.values[count : haunted.count])
            advance(len(owners))
        for some in np.split(patches, range(_PATCHES, len(patches), _PATCHES)):
            sums, worst = haunted.solved(*together(some, own=True))
            pieces.append(sums)
            miss = max(miss, worst)
            advance(len(some))
    starts, sources, weights, origin, trend = zip(*pieces, strict=True)
    ends = np.cumsum(np.concatenate([[0], *map(np.diff, starts)]))
    return Sums(ends, np.hstack(sources), np.hstack(weights), np.vstack(origin), np.vstack(trend)), miss


class _Gatherer:
    """Lists the sources of patches. They are numbered as the points, the ghosts, then the close pairs."""

    def __init__(self, problem: Problem, cover: Cover, points: KDTree, ghosts: Floats) -> None:
        self._problem, self._cover, self._points, dim = problem, cover, points, points.m
        self._ghosts = KDTree(ghosts[:, :dim])
        pairs = problem.sources[problem.count :, :dim]
        self._flats = KDTree(pairs.reshape(-1, 2 * dim, dim).mean(axis=1))
        lattices = [np.array(list(product(np.linspace(-1, 1, side), repeat=dim))) for _, side in _RINGS[dim]]
        rings = [
            radius * lattice[np.abs(lattice).max(axis=1) == 1]
            for (radius, _), lattice in zip(_RINGS[dim], lattices, strict=True)
        ]
        self._probes = np.concatenate(rings) + _OFF_LATTICE[:dim]

    def __call__(self, patches: Indices, own: bool = False) -> tuple[Indices, Indices]:
        """Return how many sources each patch has, and those sources, rising within a patch.

        The ghosts within a patch are left out unless `own`.
        """
        dim, total, cells = self._points.m, len(self._problem.sources), self._cover.leaves[patches]
        centre, half = self._cover.centre[cells, :dim], self._cover.half[cells]
        probes = centre[:, None] + half[:, None, None] * self._probes
        distance, nearest = self._points.query(probes, workers=thread_count())
        if self._ghosts.n:
            to_ghost, ghost = self._ghosts.query(probes, workers=thread_count())
            apart = np.abs(self._ghosts.data[ghost] - centre[:, None]).max(axis=2) / half[:, None]
            nearest = np.where(
                (to_ghost < distance) & (apart > 0.99 * OVERLAP), self._points.n + ghost, nearest
            )
        owner, inside = _pairs(self._points, centre, OVERLAP * half)
        keys = [(np.arange(len(patches))[:, None] * total + nearest).ravel(), owner * total + inside]
        if own and self._ghosts.n:
            owner, ghost = _pairs(self._ghosts, centre, 1.01 * OVERLAP * half)
            keys.append(owner * total + self._points.n + ghost)
        if self._flats.n:
            owner, flat = _pairs(self._flats, centre, 2 * OVERLAP * half)
            first = owner * total + self._problem.count + 2 * dim * flat
            keys.append((first[:, None] + np.arange(2 * dim)).ravel())
        ordered = np.sort(np.concatenate(keys))
        owner, source = np.divmod(ordered[np.append(True, np.diff(ordered) > 0)], total)
        return np.bincount(owner), source


def _beside(points: Floats, places: Floats) -> NDArray[np.bool_]:
    """Rule out places far off a thin slab or strip. A ghost there would magnify the slope across it."""
    middle = points.mean(axis=0)
    variances, axes = np.linalg.eigh(np.cov(points.T))
    thin = variances < _THIN**2 * variances[-1]
    return (((places - middle) @ axes[:, thin]) ** 2 < _BESIDE**2 * variances[thin]).all(axis=-1)


def _pairs(tree: KDTree, centres: Floats, half: Floats) -> tuple[Indices, Indices]:
    found = within(tree, centres, half)
    owner = np.repeat(np.arange(len(found)), [len(each) for each in found])
    return owner, np.fromiter(chain.from_iterable(found), np.intp, len(owner))
