"""Segments, triangles or tetrahedra between the points, in as many dimensions as they fill."""

import logging
import math
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import Delaunay, KDTree, QhullError

from proc import progress
from proc.checks import Floats
from proc.errors import InputError
from proc.interpolate.mesh import walk
from proc.interpolate.samples import Indices, Samples
from proc.interpolate.search import FARTHEST
from proc.jit import in_parallel

MAX_POINTS = {1: 50_000_000, 2: 10_000_000, 3: 2_000_000}  # Qhull takes up to 1 kB a point in 2D

# On a lattice, four points share a circle and rounding would pick the diagonal; in 3D Qhull leaves
# flat tetrahedra and faces that do not match. A slight shear settles every such tie the same way.
_SHEAR = np.eye(3) + 1e-6 * np.array([[0, 1, 0.62], [0, 0, 0.27], [0, 0, 0]])
_FLAT = 1e-7  # thickness over width, below which the data or a simplex on the hull counts as flat
_CLOSEST = 1e-8  # of the span: Qhull's lifted coordinates cannot tell nearer points apart
_SHORT_WALK = 16  # steps tried from the previous position's simplex, before asking a k-d tree


class Triangulation:
    """Coordinates here are centred, about 1 wide, and padded with zeros to three columns."""

    def __init__(self, data: Samples) -> None:
        self._centre = data.centre
        offsets = data.positions[data.order] - self._centre
        rounding = 4 * float(np.spacing(np.abs([data.low, data.high]).max())) / data.span
        basis = _basis(offsets / data.span, max(_FLAT, rounding))
        self.rank = basis.shape[1]
        if self.rank and len(data) > MAX_POINTS[self.rank]:
            raise InputError(
                f"A {self.rank}D triangulation takes up to {MAX_POINTS[self.rank]:,} points, not "
                f'{len(data):,}. Use the method "layered", "rbf" or "idw".'
            )
        self._matrix = np.zeros((data.dim, 3))
        self._matrix[:, : self.rank] = basis @ _SHEAR[: self.rank, : self.rank] / data.span
        self.points = offsets @ self._matrix
        #: Corner k of a simplex faces its neighbour k, which is -1 on the hull.
        self.corners, self.adjacent = _distinct_simplices(self.points[:, : self.rank])
        if self.rank > 1:
            self._peel(rounding)
        self._home = np.full(len(data), -1)  # a simplex at each point
        self._home[self.corners] = np.arange(len(self.corners))[:, None]
        #: How many points were too close to another to become corners.
        self.left_out = int((self._home < 0).sum())
        if self.left_out:
            logging.getLogger("proc").warning(
                "%s of the points are too close to others to be triangulated, and are left out.",
                f"{self.left_out:,}",
            )

    def local(self, positions: Floats) -> Floats:
        return np.clip(positions - self._centre, -FARTHEST, FARTHEST) @ self._matrix

    def locate(self, local: Floats) -> tuple[Indices, Floats, NDArray[np.bool_]]:
        """Return each position's simplex, its barycentric weights, and whether it is outside the hull.

        A position outside is given the place of the nearest point of the hull.
        """
        simplex, weights = np.full(len(local), -1), np.ones((len(local), self.rank + 1))
        if self.rank == 0:
            return simplex + 1, weights, np.zeros(len(local), bool)
        state = np.empty(len(local), np.int8)
        mesh = (self.points, self.corners, self.adjacent)
        in_parallel(walk.locate, len(local), local, *mesh, _SHORT_WALK, simplex, weights, state)
        lost = np.flatnonzero(state == walk.LOST)
        if len(lost):
            tree, homes = self._starts
            near = np.clip(local[lost, : self.rank], tree.mins, tree.maxes)
            again = homes[tree.query(near, eps=1.0)[1]], weights[lost], state[lost]
            in_parallel(walk.locate, len(lost), local[lost], *mesh, len(self.corners) + 100, *again)
            simplex[lost], weights[lost], state[lost] = again
        outside = state >= 0
        if outside.any():
            arguments = (local, self.points, self.corners, *self._hull, state, simplex, weights)
            in_parallel(walk.project, len(local), *arguments)
        return simplex, weights, outside

    @cached_property
    def links(self) -> tuple[Indices, Indices]:
        """The points joined to point i are ``others[starts[i]:starts[i + 1]]``."""
        first, second = np.triu_indices(self.rank + 1, 1)
        ends = self.corners[:, first].ravel(), self.corners[:, second].ravel()
        joined = sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape=(len(self.points),) * 2)
        joined = joined + joined.T
        return joined.indptr.astype(np.intp), joined.indices.astype(np.intp)

    @cached_property
    def spacing(self) -> float:
        """The side of the square or cube that each point has to itself, on average."""
        sides = np.ptp(self.points[:, : self.rank], axis=0)
        count = len(self.points)
        return max(float(sides.prod() / count) ** (1 / self.rank), sides.max() / count) if self.rank else 1.0

    @cached_property
    def _starts(self) -> tuple[KDTree, Indices]:
        used = np.flatnonzero(self._home >= 0)
        return KDTree(self.points[used, : self.rank], balanced_tree=False), self._home[used]

    @cached_property
    def _hull(self) -> tuple[Indices, Indices]:
        """The hull's faces at each point, laid out like `links`. A face is ``4 * simplex + corner``."""
        simplex, corner = np.nonzero(self.adjacent < 0)
        ends = self.corners[simplex][np.arange(self.rank + 1) != corner[:, None]]
        starts = np.append(0, np.cumsum(np.bincount(ends, minlength=len(self.points))))
        return starts, np.repeat(4 * simplex + corner, self.rank)[np.argsort(ends, kind="stable")]

    def _peel(self, rounding: float) -> None:
        """Remove the slivers that rounding leaves along a straight side, which join distant points."""
        kept = np.ones(len(self.corners), bool)
        uses = np.bincount(self.corners.ravel())
        exposed = np.flatnonzero((self.adjacent < 0).any(axis=1))
        while len(exposed):
            flat = exposed[_is_flat(self.points[self.corners[exposed], : self.rank], rounding)]
            remaining = uses - np.bincount(self.corners[flat].ravel(), minlength=len(uses))
            flat = flat[(remaining[self.corners[flat]] > 0).all(axis=1)]  # no point may be cut off
            np.subtract.at(uses, self.corners[flat].ravel(), 1)
            kept[flat] = False
            exposed = np.unique(self.adjacent[flat])
            exposed = exposed[(exposed >= 0) & kept[exposed]]
        if not kept.all():
            renumbered = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1).astype(np.int32)
            self.corners, self.adjacent = self.corners[kept], renumbered[self.adjacent[kept]]


def _basis(offsets: Floats, flat: float) -> Floats:
    """Return orthonormal columns that span the points: the axes themselves if they fill the space."""
    axes = np.linalg.svd(np.linalg.qr(offsets - offsets.mean(axis=0), mode="r"))[2].T
    widths = np.ptp(offsets @ axes, axis=0)
    wide = widths > flat
    wide[0] = widths[0] > 0
    if wide.all():
        return np.eye(len(axes))
    # Built from the coordinate axes, since a symmetric layout leaves the principal ones to rounding.
    chosen = np.sort(np.argsort(-np.round((axes[:, wide] ** 2).sum(axis=1), 6), kind="stable")[: wide.sum()])
    return np.linalg.qr((axes[:, wide] @ axes[:, wide].T)[:, chosen])[0]


def _distinct_simplices(points: Floats) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Triangulate, again without one end of each edge that is too short to trust."""
    corners, adjacent = _simplices(points)
    while True:
        close = [np.empty(0, np.int32)]
        for first, second in combinations(corners.T, 2):
            near = np.flatnonzero(np.abs(points[first, 0] - points[second, 0]) < _CLOSEST)
            near = near[np.abs(points[first[near]] - points[second[near]]).max(axis=1) < _CLOSEST]
            close.append(np.maximum(first[near], second[near]))
        if not any(map(len, close)):
            return corners, adjacent
        kept = np.setdiff1d(np.unique(corners), np.concatenate(close))
        corners, adjacent = _simplices(points[kept])
        corners = kept[corners]


def _simplices(points: Floats) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    count, rank = points.shape
    if rank == 0:
        return np.zeros((1, 1), np.int32), np.full((1, 1), -1, np.int32)
    if rank == 1:
        order = np.unique(points[:, 0], return_index=True)[1].astype(np.int32)
        steps = np.arange(len(order) - 1, dtype=np.int32)
        after = np.where(steps + 1 < len(steps), steps + 1, -1)
        return np.column_stack([order[:-1], order[1:]]), np.column_stack([after, steps - 1])
    with progress.task(f"Triangulating {count:,} points", 1) as advance:
        try:
            delaunay = Delaunay(points)
        except QhullError as error:
            cause = str(error).strip().splitlines()[0]
            raise InputError(f'These points cannot be triangulated ({cause}). Use "rbf" or "idw".') from None
        advance(1)
    return np.ascontiguousarray(delaunay.simplices), np.ascontiguousarray(delaunay.neighbors)


def _is_flat(corners: Floats, rounding: float) -> NDArray[np.bool_]:
    edges = corners[:, 1:] - corners[:, :1]
    sizes = np.linalg.svd(edges, compute_uv=False)
    first, second = np.triu_indices(corners.shape[1], 1)
    shortest = np.linalg.norm(corners[:, first] - corners[:, second], axis=2).min(axis=1)
    limit = np.maximum(_FLAT * sizes[:, 0], math.sqrt(edges.shape[1]) * rounding)
    return sizes[:, -1] <= np.minimum(limit, 1e-3 * shortest)  # taking a needle would notch the hull
