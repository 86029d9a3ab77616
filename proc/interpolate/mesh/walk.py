"""Finding the simplex around a position (Amidror 2.1), or the nearest point of the hull."""

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.interpolate.mesh.vectors import Vector, cross, dot, minus, row
from proc.interpolate.samples import Indices
from proc.jit import compiled

# A walk ends in one of these states, or in the number of the corner opposite which it left the hull.
INSIDE, LOST = -1, -2

_SLACK = 1e-11  # a weight this far below zero is rounding
_GRAZING = 1e-3  # a face seen this nearly edge on counts as seen, since rounding dents a straight side


@compiled
def barycentric(points: Floats, corners: Indices, simplex: int, at: Vector) -> tuple[float, ...]:
    """Return four weights; those past the simplex's last corner are zero."""
    count = corners.shape[1]
    origin = row(points, corners[simplex, 0])
    a = minus(row(points, corners[simplex, 1]), origin)
    b = minus(row(points, corners[simplex, 2]), origin) if count > 2 else (0.0, 1.0, 0.0)
    c = minus(row(points, corners[simplex, 3]), origin) if count > 3 else (0.0, 0.0, 1.0)
    offset, normal = minus(at, origin), cross(b, c)
    volume, turned = dot(a, normal), cross(a, offset)
    u, v, w = dot(offset, normal) / volume, dot(turned, c) / volume, -dot(turned, b) / volume
    return 1.0 - u - v - w, u, v, w


@compiled
def weighted_point(points: Floats, corners: Indices, simplex: int, weights: Floats) -> Vector:
    x = y = z = 0.0
    for corner in range(len(weights)):
        point, share = row(points, corners[simplex, corner]), weights[corner]
        x, y, z = x + share * point[0], y + share * point[1], z + share * point[2]
    return x, y, z


@compiled
def locate(
    start: int,
    stop: int,
    local: Floats,
    points: Floats,
    corners: Indices,
    adjacent: Indices,
    steps: int,
    simplex: Indices,
    weights: Floats,
    state: NDArray[np.int8],
) -> None:
    """Walk from `simplex` or, where that is -1, from where the last walk ended."""
    count, here = corners.shape[1], 0
    for n in range(start, stop):
        at, previous, least, best = row(local, n), -1, -np.inf, here
        if simplex[n] >= 0:
            here = simplex[n]
        state[n] = LOST
        for step in range(steps):
            shares = barycentric(points, corners, here, at)
            way, lowest = -1, -_SLACK
            for turn in range(count):
                k = (turn + step) % count
                if adjacent[here, k] < 0:
                    if shares[k] < -_SLACK and way < 0:
                        way = k
                elif shares[k] < lowest and adjacent[here, k] != previous:
                    way, lowest = k, shares[k]
            if not np.isfinite(shares[0]):  # a flat simplex: cross it
                way = step % count
                for turn in range(count):
                    if adjacent[here, way] < 0 or adjacent[here, way] == previous:
                        way = (step + turn + 1) % count
            elif min(shares) > least:
                least, best = min(shares), here
            if way < 0 or adjacent[here, way] < 0:
                state[n], best = way, here
                break
            previous, here = here, adjacent[here, way]
        shares = barycentric(points, corners, best, at)
        simplex[n] = best
        for k in range(count):
            weights[n, k] = shares[k]


@compiled
def _nearest_on_face(points: Floats, corners: Indices, face: int, at: Vector, weights: Floats) -> Vector:
    """Fill in the weights of the face's nearest point, and return that point."""
    simplex, skipped, count = face >> 2, face & 3, corners.shape[1]
    i, j, k = (skipped + 1) % count, (skipped + 2) % count, (skipped + 3) % count
    weights[:] = 0.0
    weights[i] = 1.0
    origin = row(points, corners[simplex, i])
    within = count == 2
    if count == 4:
        a = minus(row(points, corners[simplex, j]), origin)
        b = minus(row(points, corners[simplex, k]), origin)
        normal, offset = cross(a, b), minus(at, origin)
        area = dot(normal, normal)
        weights[j], weights[k] = dot(cross(offset, b), normal) / area, dot(cross(a, offset), normal) / area
        weights[i] = 1.0 - weights[j] - weights[k]
        within = weights[i] >= 0 and weights[j] >= 0 and weights[k] >= 0
    least = np.inf
    for _ in range(0 if within else 2 * count - 5):
        origin = row(points, corners[simplex, i])
        edge, offset = minus(row(points, corners[simplex, j]), origin), minus(at, origin)
        t = min(max(dot(offset, edge) / dot(edge, edge), 0.0), 1.0)
        gap = minus(offset, (t * edge[0], t * edge[1], t * edge[2]))
        if dot(gap, gap) < least:
            least = dot(gap, gap)
            weights[:] = 0.0
            weights[i], weights[j] = 1.0 - t, t
        i, j, k = j, k, i
    return weighted_point(points, corners, simplex, weights)


@compiled
def project(
    start: int,
    stop: int,
    local: Floats,
    points: Floats,
    corners: Indices,
    starts: Indices,
    faces: Indices,
    state: NDArray[np.int8],
    simplex: Indices,
    weights: Floats,
) -> None:
    """Slide over the faces that a position can see. The hull is convex, so downhill ends at the nearest."""
    count = corners.shape[1]
    trial, previous = np.empty(count), -1
    for n in range(start, stop):
        if state[n] < 0:
            continue
        at, best, moved = row(local, n), 4 * simplex[n] + state[n], True
        if previous >= 0 and barycentric(points, corners, previous >> 2, at)[previous & 3] < -_SLACK:
            best = previous  # on a grid, the last answer is the best start
        nearest = _nearest_on_face(points, corners, best, at, trial)
        while moved:
            moved, here = False, best
            for corner in range(count):
                point = corners[here >> 2, corner]
                for face in faces[starts[point] : starts[point + 1]]:
                    if face == best or not barycentric(points, corners, face >> 2, at)[face & 3] < _GRAZING:
                        continue
                    other = _nearest_on_face(points, corners, face, at, trial)
                    # The difference of the squared distances, which keeps its digits far from the hull.
                    step = minus(other, nearest)
                    if dot(step, minus(at, other)) + dot(step, minus(at, nearest)) > 1e-15 * np.sqrt(
                        dot(step, step) * dot(at, at)
                    ):
                        best, nearest, moved = face, other, True
        _nearest_on_face(points, corners, best, at, trial)
        simplex[n], previous = best >> 2, best
        for corner in range(count):
            weights[n, corner] = trial[corner]
