"""Sibson's natural neighbours (Amidror 5, Dressler 1.2.2), in 2D and 3D.

A position would take part of each neighbour's Voronoi cell. That part is the neighbour's share of
the simplices whose circumspheres hold the position, less its share of the simplices that would
replace them. Unlike Watson's formula, this does not fail on an edge of the triangulation.
"""

from typing import Annotated

import numpy as np

from proc.checks import Floats
from proc.interpolate.mesh.base import MeshFit
from proc.interpolate.mesh.slopes import Slopes, estimated
from proc.interpolate.mesh.vectors import Vector, cross, dot, minus, row
from proc.interpolate.mesh.walk import weighted_point
from proc.interpolate.options import Limits, Options
from proc.interpolate.samples import Indices, Samples
from proc.jit import compiled, in_parallel

_CLEARANCE = 1e-8  # the least weight kept toward a face on the hull, where a Voronoi cell has no end
_TRUE = 1e-6  # of the neighbours' distance: weights that miss the position by more are lost to rounding


class NaturalOptions(Options):
    continuity: Annotated[int, Limits(ge=0, le=1)] = 0  # 1 gives a continuous gradient at the points too
    slopes: Slopes = "global"


class Natural(MeshFit):
    Options = NaturalOptions

    def __init__(self, data: Samples, options: NaturalOptions) -> None:
        super().__init__(data, options)
        if options.continuity:
            self._gradients = estimated(self._mesh, self._heights, options.slopes)

    def _within(self, local: Floats, simplex: Indices, weights: Floats) -> Floats:
        mesh, out = self._mesh, np.empty((len(local), self._heights.shape[1]))
        gradients = np.empty((0, 0, 3)) if self._gradients is None else self._gradients
        given = (mesh.points, mesh.corners, mesh.adjacent, self._heights, gradients)
        in_parallel(_natural, len(local), *given, local, simplex, weights, out, least=1024)
        return out


@compiled
def _triangle_shares(a: Vector, b: Vector, c: Vector) -> Vector:
    """The signed areas of a triangle that are nearest each corner, times 8."""
    u, v, w = minus(c, b), minus(a, c), minus(b, a)
    normal = cross(v, w)
    scale = -1.0 / np.sqrt(dot(normal, normal))
    across_a, across_b, across_c = dot(u, u) * dot(v, w), dot(v, v) * dot(w, u), dot(w, w) * dot(u, v)
    return scale * (across_b + across_c), scale * (across_c + across_a), scale * (across_a + across_b)


@compiled
def _circumcentre(shape: Floats) -> Vector:
    origin = row(shape, 0)
    a, b = minus(row(shape, 1), origin), minus(row(shape, 2), origin)
    c, cc = (0.0, 0.0, 1.0), 0.0
    if len(shape) == 4:
        c = minus(row(shape, 3), origin)
        cc = dot(c, c)
    u, v, w, aa, bb = cross(b, c), cross(c, a), cross(a, b), dot(a, a), dot(b, b)
    scale = 0.5 / dot(a, u)
    return (
        origin[0] + scale * (aa * u[0] + bb * v[0] + cc * w[0]),
        origin[1] + scale * (aa * u[1] + bb * v[1] + cc * w[1]),
        origin[2] + scale * (aa * u[2] + bb * v[2] + cc * w[2]),
    )


@compiled
def _add_shares(shape: Floats, sign: float, shares: Floats) -> None:
    """Add the signed volumes of a simplex that are nearest each corner, times a constant."""
    centre = _circumcentre(shape) if len(shape) == 4 else (0.0, 0.0, 0.0)
    for face in range(4 if len(shape) == 4 else 1):
        i, j, k = face, (face + 1) % 4, (face + 2) % 4
        a, b, c, height = row(shape, i), row(shape, j), row(shape, k), sign
        if len(shape) == 4:  # pyramids from the face's areas to the circumcentre
            normal = cross(minus(b, a), minus(c, a))
            inward = np.sign(dot(minus(row(shape, (face + 3) % 4), a), normal))
            height *= inward * dot(minus(centre, a), normal) / np.sqrt(dot(normal, normal))
        areas = _triangle_shares(a, b, c)
        shares[i] += height * areas[0]
        shares[j] += height * areas[1]
        shares[k] += height * areas[2]


@compiled
def _place(points: Floats, corners: Indices, simplex: int, at: Vector, shape: Floats) -> None:
    for k in range(len(shape)):
        shape[k, 0], shape[k, 1], shape[k, 2] = minus(row(points, corners[simplex, k]), at)


@compiled
def _natural(
    start: int,
    stop: int,
    points: Floats,
    corners: Indices,
    adjacent: Indices,
    heights: Floats,
    gradients: Floats,
    local: Floats,
    simplex: Indices,
    weights: Floats,
    out: Floats,
) -> None:
    count = corners.shape[1]
    seen, cavity = np.zeros(len(corners), np.int32), np.empty(len(corners), np.int32)
    place, near, taken = (
        np.zeros(len(points), np.int32),
        np.empty(len(points), np.int32),
        np.empty(len(points)),
    )
    shape, beyond, shares = np.empty((count, 3)), np.empty((count, 3)), np.empty(count)
    for n in range(start, stop):
        here, found, size, total = simplex[n], 0, int(count > 2), 0.0
        for k in range(count):
            shares[k] = max(weights[n, k], _CLEARANCE)
            total += shares[k]
            if weights[n, k] > 1 - _CLEARANCE or (
                count == 3 and adjacent[here, k] < 0 and shares[k] == _CLEARANCE
            ):
                size = 0  # at a point, or on a polygon's side, the weights are the barycentric ones
        for k in range(count):
            shares[k] /= total
        at = weighted_point(points, corners, here, shares)
        cavity[0], seen[here], done = here, n + 1, 0
        while done < size:
            inside = cavity[done]
            done += 1
            _place(points, corners, inside, at, shape)
            shares[:] = 0.0
            _add_shares(shape, 1.0, shares)
            for k in range(count):
                other = adjacent[inside, k]
                if other >= 0 and seen[other] != n + 1:
                    _place(points, corners, other, at, beyond)
                    corner = row(beyond, 0)
                    if dot(corner, corner) > 2 * dot(corner, _circumcentre(beyond)):
                        cavity[size], seen[other], size = other, n + 1, size + 1
                if other < 0 or seen[other] != n + 1:  # a wall of the cavity: join it to the position
                    corner, share = row(shape, k), shares[k]
                    shape[k, 0] = shape[k, 1] = shape[k, 2] = 0.0
                    _add_shares(shape, -1.0, shares)
                    shape[k, 0], shape[k, 1], shape[k, 2] = corner
                    shares[k] = share
            for k in range(count):
                point = corners[inside, k]
                if place[point] >= found or near[place[point]] != point:
                    place[point], near[found], taken[found], found = found, point, 0.0, found + 1
                taken[place[point]] += shares[k]
        if not _is_sound(points, at, near[:found], taken):
            found = count
            for k in range(count):
                near[k], taken[k] = corners[here, k], max(weights[n, k], 0.0)
        _blend(points, heights, gradients, row(local, n), near[:found], taken, out[n])


@compiled
def _is_sound(points: Floats, at: Vector, near: Indices, taken: Floats) -> bool:
    """True weights are positive, and average the neighbours' positions to the position itself."""
    x = y = z = spread = 0.0
    for j in range(len(near)):
        offset = minus(row(points, near[j]), at)
        taken[j] = max(taken[j], 0.0)
        x, y, z = x + taken[j] * offset[0], y + taken[j] * offset[1], z + taken[j] * offset[2]
        spread += taken[j] * np.sqrt(dot(offset, offset))
    return np.sqrt(x * x + y * y + z * z) < _TRUE * spread < np.inf


@compiled
def _blend(
    points: Floats, heights: Floats, gradients: Floats, at: Vector, near: Indices, taken: Floats, out: Floats
) -> None:
    """The weighted mean; with gradients, Sibson's mix of it with the tangent planes of Amidror's eq. 30."""
    for column in range(len(out)):
        total = mean = inverse = planes = first = second = 0.0
        for j in range(len(near)):
            total, mean = total + taken[j], mean + taken[j] * heights[near[j], column]
            if len(gradients):
                offset = minus(at, row(points, near[j]))
                distance = max(np.sqrt(dot(offset, offset)), 1e-100)
                plane = heights[near[j], column] + dot(row(gradients[near[j]], column), offset)
                inverse, planes = inverse + taken[j] / distance, planes + taken[j] / distance * plane
                first, second = first + taken[j] * distance, second + taken[j] * distance**2
        out[column] = mean / total
        if len(gradients):  # this mix reproduces a paraboloid of revolution
            share = second / (second + first * total / inverse)
            out[column] += share * (planes / inverse - out[column])
