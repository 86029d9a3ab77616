"""A variogram as arrays, and the loops that evaluate it.

They work with a generalised covariance: `offset` less the semivariance of the structures, plus the
nugget at distance zero. With an unknown mean the offset has no effect and is zero, so a model needs
no sill, and a long range costs no digits.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from proc.checks import Floats
from proc.interpolate.kriging import curves
from proc.interpolate.kriging.options import Matrix, Structure
from proc.jit import compiled_fast

Array = Any

_SHIFT = 52 - curves.PIECE_BITS
_FIRST_PIECE = (1023 + curves.LOWEST_OCTAVE) << curves.PIECE_BITS
_LEAST = 2.0**curves.LOWEST_OCTAVE
_MOST = 2.0 ** (curves.LOWEST_OCTAVE + curves.OCTAVES) * (1 - 1e-9)


class Covariance(NamedTuple):
    metrics: Floats  # (structures, 3, 3), upper triangular: from an offset to one measured in ranges
    tables: Floats  # (structures, pieces, 6)
    sills: Floats  # (structures, variables, variables)
    nugget: Floats  # (variables, variables)
    offset: Floats  # likewise

    @classmethod
    def of(cls, parts: Sequence[Structure], nugget: float | Matrix, simple: bool) -> "Covariance":
        """Every parameter of `parts` must be known."""
        sills = np.array([np.atleast_2d(np.array(part.sill, np.float64)) for part in parts])
        tables = [curves.table(part.model, shape_of(part)) for part in parts]
        return cls(
            np.array([metric(part) for part in parts]),
            tables[0][None] if len(parts) == 1 else np.array(tables),
            sills,
            np.zeros_like(sills[0]) + nugget,
            sills.sum(axis=0) * simple,
        )

    def without_nugget(self) -> "Covariance":
        return self._replace(nugget=np.zeros_like(self.nugget))


def shape_of(part: Structure) -> float:
    return part.smoothness or part.exponent or 0.0


def metric(part: Structure) -> Floats:
    azimuth, dip, roll = np.radians([part.azimuth or 0.0, part.dip, part.roll])
    along = np.array([np.sin(azimuth) * np.cos(dip), np.cos(azimuth) * np.cos(dip), -np.sin(dip)])
    level = np.array([np.cos(azimuth), -np.sin(azimuth), 0.0])
    up = np.array([np.sin(azimuth) * np.sin(dip), np.cos(azimuth) * np.sin(dip), np.cos(dip)])
    across, third = level * np.cos(roll) + up * np.sin(roll), up * np.cos(roll) - level * np.sin(roll)
    axes = np.array([along, across / (part.ratio or 1.0), third / (part.vertical_ratio or 1.0)])
    return np.asarray(np.linalg.qr(axes / (part.range or 1.0), mode="r"))


@compiled_fast
def _row(
    x: float,
    y: float,
    z: float,
    variable: int,
    first: int,
    sites: Array,
    edges: Array,
    model: Covariance,
    scratch: Array,
    out: Array,
) -> None:
    """Fill ``out[first:]`` with the covariances of a position and variable with the sites."""
    within, pieces = scratch[0], scratch[1].view(np.uint64)
    bits = within.view(np.uint64)
    east, north, up = sites[0], sites[1], sites[2]
    for other in range(len(edges) - 1):
        begin, end = uint64(max(first, edges[other])), uint64(edges[other + 1])
        offset, nugget = model.offset[variable, other], model.nugget[variable, other]
        for j in range(begin, end):
            out[j] = offset + nugget * ((east[j] == x) & (north[j] == y) & (up[j] == z))
        for part in range(len(model.sills)):
            m, table, sill = model.metrics[part], model.tables[part], model.sills[part, variable, other]
            xx, xy, xz, yy, yz, zz = m[0, 0], m[0, 1], m[0, 2], m[1, 1], m[1, 2], m[2, 2]
            for j in range(begin, end):
                dx, dy, dz = east[j] - x, north[j] - y, up[j] - z
                square = (xx * dx + xy * dy + xz * dz) ** 2 + (yy * dy + yz * dz) ** 2 + (zz * dz) ** 2
                within[j] = min(max(square, _LEAST), _MOST) if square > 0 else 0.97 * _LEAST
            for j in range(begin, end):
                word = bits[j]
                pieces[j] = ((word >> uint64(_SHIFT)) - uint64(_FIRST_PIECE - 1)) * uint64(6)
                bits[j] = ((word << uint64(64 - _SHIFT)) >> uint64(12)) | uint64(1023 << 52)  # 1 + fraction
            terms = table.ravel()
            for j in range(begin, end):
                k, t = pieces[j], within[j] - 1.0
                high = terms[k + uint64(3)] + t * (terms[k + uint64(4)] + t * terms[k + uint64(5)])
                out[j] -= sill * (
                    terms[k] + t * (terms[k + uint64(1)] + t * (terms[k + uint64(2)] + t * high))
                )


@compiled_fast
def fill_matrix(start: int, stop: int, sites: Array, edges: Array, model: Covariance, matrix: Array) -> None:
    """Fill the upper triangle. `edges` says where each variable's sites start."""
    scratch, variable = np.empty((2, sites.shape[1])), np.int64(0)
    for i in range(start, stop):
        while i >= edges[variable + 1]:
            variable += 1
        _row(sites[0, i], sites[1, i], sites[2, i], variable, i, sites, edges, model, scratch, matrix[i])


@compiled_fast
def weighted_sums(
    start: int,
    stop: int,
    targets: Array,
    sites: Array,
    edges: Array,
    model: Covariance,
    weights: Array,
    out: Array,
) -> None:
    scratch, row, zero = np.empty((2, len(weights))), np.empty(len(weights)), np.int64(0)
    for i in range(start, stop):
        _row(targets[0, i], targets[1, i], targets[2, i], zero, zero, sites, edges, model, scratch, row)
        total = 0.0
        for j in range(len(weights)):
            total += row[j] * weights[j]
        out[i] = total


@compiled_fast
def contrasts(
    start: int,
    stop: int,
    targets: Array,
    nearest: Array,
    sites: Array,
    edges: Array,
    model: Covariance,
    seen: Covariance,
    noise: Array,
    rows: Array,
    variances: Array,
) -> None:
    """Take each target less the datum `nearest` to it: its variance, and its covariances with the data.

    `model` is the covariance among the data, and `seen` that between a target and the data.
    """
    count, zero, known = len(noise), np.int64(0), -1
    scratch, row, datum = np.empty((2, count)), np.empty(count), np.empty(count)
    for i in range(start, stop):
        _row(targets[0, i], targets[1, i], targets[2, i], zero, zero, sites, edges, seen, scratch, row)
        if nearest[i] != known:
            known = nearest[i]
            _row(
                sites[0, known],
                sites[1, known],
                sites[2, known],
                zero,
                zero,
                sites,
                edges,
                model,
                scratch,
                datum,
            )
            datum[known] += noise[known]
        variances[i] = model.offset[0, 0] + model.nugget[0, 0] - 2 * row[known] + datum[known]
        for j in range(count):
            rows[i, j] = row[j] - datum[j]
