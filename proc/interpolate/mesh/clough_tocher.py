"""Clough-Tocher cubics (Amidror 2.4), and Worsey and Farin's form of them for tetrahedra.

A triangle is split in three about its centroid. A tetrahedron is split in twelve: about its incentre,
and each face about the place where the line to the neighbour's incentre crosses it. Every piece is a
Bezier cubic over an edge (a, b), a face's point F and, in 3D, the centre C. The slope across an edge
varies linearly along it. That fixes the ordinates next to the edges, and a continuous gradient makes
all others weighted means of those.
"""

import numpy as np

from proc.checks import Floats
from proc.interpolate.mesh.base import MeshFit
from proc.interpolate.mesh.slopes import Slopes, estimated
from proc.interpolate.mesh.vectors import Vector, cross, dot, minus, row
from proc.interpolate.mesh.walk import barycentric, weighted_point
from proc.interpolate.options import Options
from proc.interpolate.samples import Indices, Samples
from proc.jit import compiled, in_parallel


class CloughTocherOptions(Options):
    slopes: Slopes = "global"


class CloughTocher(MeshFit):
    Options = CloughTocherOptions

    def __init__(self, data: Samples, options: CloughTocherOptions) -> None:
        super().__init__(data, options)
        self._gradients = estimated(self._mesh, self._heights, options.slopes)

    def _within(self, local: Floats, simplex: Indices, weights: Floats) -> Floats:
        mesh, out = self._mesh, np.empty((len(local), self._heights.shape[1]))
        given = (mesh.points, mesh.corners, mesh.adjacent, self._heights, self._gradients)
        in_parallel(_cubics, len(local), *given, simplex, weights, out)
        return out


@compiled
def _incentre(points: Floats, corners: Indices, simplex: int, weights: Floats) -> Vector:
    total = 0.0
    for k in range(4):
        origin = row(points, corners[simplex, (k + 1) % 4])
        normal = cross(
            minus(row(points, corners[simplex, (k + 2) % 4]), origin),
            minus(row(points, corners[simplex, (k + 3) % 4]), origin),
        )
        weights[k] = np.sqrt(dot(normal, normal))
        total += weights[k]
    for k in range(4):
        weights[k] /= total
    return weighted_point(points, corners, simplex, weights)


@compiled
def _split_face(
    points: Floats, corners: Indices, simplex: int, beyond: int, face: int, centre: Floats, weights: Floats
) -> None:
    """Fill in the weights of the point about which the face opposite corner `face` is split."""
    if beyond >= 0:
        other = barycentric(points, corners, simplex, _incentre(points, corners, beyond, weights))
        share, inside = centre[face] / (centre[face] - other[face]), True
        for k in range(4):
            weights[k] = 0.0 if k == face else centre[k] + share * (other[k] - centre[k])
            inside &= k == face or weights[k] > 0
        if inside:  # as it must be, unless the neighbour is flat
            return
    for k in range(4):
        weights[k] = 0.0 if k == face else 1 / 3


@compiled
def _take(shares: Floats, split: Floats) -> tuple[float, int]:
    """Take as much of a split point out of `shares` as they hold. Return it, and the corner used up."""
    most, spent = np.inf, 0
    for k in range(len(shares)):
        if split[k] > 0 and shares[k] / split[k] < most:
            most, spent = shares[k] / split[k], k
    for k in range(len(shares)):
        shares[k] -= most * split[k]
    return most, spent


@compiled
def _cubics(
    start: int,
    stop: int,
    points: Floats,
    corners: Indices,
    adjacent: Indices,
    heights: Floats,
    gradients: Floats,
    simplex: Indices,
    weights: Floats,
    out: Floats,
) -> None:
    count = corners.shape[1]
    rest, centre, face = np.empty(count), np.zeros(count), np.full(count, 1 / 3)
    for n in range(start, stop):
        here, s, t = simplex[n], 0.0, 0.0  # the position is rest (on an edge) + s F + t C
        for k in range(count):
            rest[k] = weights[n, k]
        at_centre = at_face = (0.0, 0.0, 0.0)
        if count == 4:
            at_centre = _incentre(points, corners, here, centre)
            t, spent = _take(rest, centre)
            _split_face(points, corners, here, adjacent[here, spent], spent, centre, face)
        if count > 2:
            at_face = weighted_point(points, corners, here, face)
            s, _ = _take(rest, face)
        for column in range(heights.shape[1]):
            value = 0.0
            for i in range(count):
                a = corners[here, i]
                from_a, slope_a = row(points, a), row(gradients[a], column)
                to_face, to_centre = minus(at_face, from_a), minus(at_centre, from_a)
                for j in range(count):
                    b = corners[here, j]
                    edge, slope_b = minus(row(points, b), from_a), row(gradients[b], column)
                    near = heights[a, column] + dot(slope_a, edge) / 3  # the ordinates (a, a, b)
                    far = heights[b, column] - dot(slope_b, edge) / 3  # and (a, b, b)
                    mean = (slope_a[0] + slope_b[0], slope_a[1] + slope_b[1], slope_a[2] + slope_b[2])
                    bend = 0.0 if i == j else (far - near - dot(mean, edge) / 6) / dot(edge, edge)
                    by_face = near + bend * dot(to_face, edge) + dot(mean, to_face) / 6  # (a, b, F)
                    by_centre = near + bend * dot(to_centre, edge) + dot(mean, to_centre) / 6  # (a, b, C)
                    u, v, f, g, c, d = rest[i], rest[j], s * face[i], s * face[j], centre[i], centre[j]
                    value += near * u * u * v * (1 if i == j else 3)
                    value += by_face * s * (3 * u * (v + g) + f * g)
                    value += by_centre * t * (3 * (u + f) * (v + g + t * d) + t * t * c * d)
            out[n, column] = value
