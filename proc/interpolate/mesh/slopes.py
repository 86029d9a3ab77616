"""Gradients at the points, which the smooth methods need and the data do not give."""

from typing import Literal

import numpy as np

from proc.checks import Floats
from proc.interpolate.mesh.triangulation import Triangulation
from proc.interpolate.mesh.vectors import dot, minus, row
from proc.interpolate.polynomials import Polynomials, nodal
from proc.interpolate.samples import Indices, Samples
from proc.interpolate.search import Search
from proc.jit import compiled

Slopes = Literal["global", "local"]

_SWEEPS = 100  # each one about halves the error
# Two close points that disagree give a steep gradient, which a long edge would carry far beyond the
# data. No tangent may rise along an edge by more than this many times the largest true rise there.
_STEEPEST = 4.0
_SETTLED = 1e-10  # change in a sweep, over the steepest gradient


def estimated(mesh: Triangulation, heights: Floats, how: Slopes) -> Floats:
    """Return gradients (n, k, 3) in the mesh's frame.

    "global" makes the cubics along all edges bend least (Nielson's minimum norm network), which is
    steady on rough data. "local" takes them from a quadratic around each point, and is exact for one.
    """
    if mesh.rank and how == "local":
        return tangents(mesh, heights, quadratics(mesh, heights))
    gradients = np.zeros((*heights.shape, 3))
    if mesh.rank:
        stiffness = np.zeros((len(heights), 3, 3))
        _stiffness(mesh.points, *mesh.links, stiffness)
        # Unused axes, and points left out of the mesh, have no stiffness of their own.
        stiffness += np.eye(3) * np.where(np.einsum("nii->ni", stiffness) > 0, 0.0, 1.0)[:, None]
        _relax(mesh.points, heights, *mesh.links, np.linalg.inv(stiffness), gradients)
        _limit(mesh.points, heights, *mesh.links, gradients)
    return gradients


def tangents(mesh: Triangulation, heights: Floats, fitted: Polynomials) -> Floats:
    """Return the gradients (n, k, 3) of each point's own polynomial."""
    gradients = np.zeros((*heights.shape, 3))
    gradients[..., : mesh.rank] = fitted.factors[:, 1 : 1 + mesh.rank].transpose(0, 2, 1)
    _limit(mesh.points, heights, *mesh.links, gradients)
    return gradients


def quadratics(mesh: Triangulation, heights: Floats, neighbours: int | None = None) -> Polynomials:
    """Return a quadratic through each point, in the mesh's frame and order."""
    data = Samples(np.ascontiguousarray(mesh.points[:, : mesh.rank]), heights)
    fitted = nodal(Search(data), 2, neighbours)
    back = np.argsort(data.order)
    return Polynomials(data.positions, fitted.factors[back], fitted.trusted[back], fitted.limits[back])


@compiled
def _stiffness(points: Floats, starts: Indices, joined: Indices, out: Floats) -> None:
    for i in range(len(points)):
        for j in joined[starts[i] : starts[i + 1]]:
            edge = minus(row(points, j), row(points, i))
            weight = 2.0 / (dot(edge, edge) * np.sqrt(dot(edge, edge)))
            for a in range(3):
                for b in range(3):
                    out[i, a, b] += weight * edge[a] * edge[b] * (1.0 + 1e-13 * (a == b))


@compiled
def _relax(
    points: Floats, heights: Floats, starts: Indices, joined: Indices, compliance: Floats, gradients: Floats
) -> None:
    """Gauss-Seidel: give each point in turn the gradient with which its edges bend least."""
    for column in range(heights.shape[1]):
        slopes = gradients[:, column]
        for _ in range(_SWEEPS):
            change = steepest = 0.0
            for i in range(len(points)):
                x = y = z = 0.0
                for j in joined[starts[i] : starts[i + 1]]:
                    edge = minus(row(points, j), row(points, i))
                    rise = 3.0 * (heights[j, column] - heights[i, column])
                    pull = rise - dot(row(slopes, j), edge) - 2.0 * dot(row(slopes, i), edge)
                    pull /= dot(edge, edge) * np.sqrt(dot(edge, edge))
                    x, y, z = x + pull * edge[0], y + pull * edge[1], z + pull * edge[2]
                for axis in range(3):
                    step = dot(row(compliance[i], axis), (x, y, z))
                    slopes[i, axis] += step
                    change, steepest = max(change, abs(step)), max(steepest, abs(slopes[i, axis]))
            if change <= _SETTLED * steepest:
                break


@compiled
def _limit(points: Floats, heights: Floats, starts: Indices, joined: Indices, gradients: Floats) -> None:
    for i in range(len(points)):
        for column in range(heights.shape[1]):
            tangent = allowed = 0.0
            for j in joined[starts[i] : starts[i + 1]]:
                edge = minus(row(points, j), row(points, i))
                tangent = max(tangent, abs(dot(row(gradients[i], column), edge)))
                allowed = max(allowed, _STEEPEST * abs(heights[j, column] - heights[i, column]))
            for axis in range(3 if tangent > allowed else 0):
                gradients[i, column, axis] *= allowed / tangent
