"""The linear systems of the patches, solved in batches of like size."""

from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.errors import InputError
from proc.interpolate.blas_threads import one_blas_thread
from proc.interpolate.rbf.kernels import radial
from proc.interpolate.samples import Indices
from proc.jit import compiled, in_parallel

TERMS = 10  # of a trend: 1, x, y, z, xx, xy, xz, yy, yz, zz

_BATCH = 1 << 20  # matrix entries solved at a time
_THREADED = 1500  # rows, from which one system repays the BLAS's own threads
_TOLERANCE = 3e-7  # of the values' range; a larger residual means that rounding has taken over
_RIDGES = (0.0, *(10.0**power for power in range(-16, 0)))  # of the largest entry, tried in turn
_UNSEEN = 1e-13  # of the trend's largest eigenvalue: the points do not fix a term below this


class Sums(NamedTuple):
    """Patch p is a trend about ``origin[p]`` plus the kernels at sources ``starts[p]:starts[p + 1]``."""

    starts: Indices
    sources: Floats  # (3, sources)
    weights: Floats  # (k, sources)
    origin: Floats  # (patches, 3)
    trend: Floats  # (patches, k, TERMS)


@dataclass(frozen=True)
class Problem:
    """The first `count` sources are data. The rest are close pairs, whose two values must be equal."""

    sources: Floats  # (n, 3), in spacings
    values: Floats  # (n, k), with a mean of 0 and a range of 1 or 0; zero at the pairs
    count: int
    code: int
    shape: float
    degree: int  # -1 for no trend
    smoothing: float

    def detrended(self) -> tuple["Problem", Floats, Floats]:
        """Take off the least-squares trend. Return what is left, and the trend's origin and TERMS."""
        data = np.arange(len(self.sources))[None] < self.count
        origin, columns, to_monomials = _trend(self.sources[None], np.ones_like(data), data, self.degree)
        factors = np.linalg.lstsq(columns[0, : self.count], self.values[: self.count])[0]
        rest = replace(self, values=self.values - columns[0] @ factors, degree=-1)
        return rest, origin[0], (to_monomials[0] @ factors).T

    def solved(self, sizes: Indices, members: Indices) -> tuple[Sums, float]:
        """Return the patches' sums, and the largest misfit that was allowed to keep them stable."""
        starts, columns = np.append(0, np.cumsum(sizes)), self.values.shape[1]
        weights, miss = np.empty((len(members), columns)), 0.0
        origin, trend = np.empty((len(sizes), 3)), np.empty((len(sizes), columns, TERMS))
        waiting = np.argsort(-sizes, kind="stable")
        while len(waiting):
            width = sizes[waiting[0]]
            batch, waiting = np.split(waiting, [max(1, _BATCH // (width + TERMS) ** 2)])
            used = np.arange(width) < sizes[batch, None]
            places = starts[batch, None] + np.arange(width) * used
            found, origin[batch], trend[batch], worst = self._batch(members[places], used)
            weights[places[used]], miss = found[used], max(miss, worst)
        return Sums(starts, self.sources[members].T.copy(), weights.T.copy(), origin, trend), miss

    def _batch(self, members: Indices, used: NDArray[np.bool_]) -> tuple[Floats, Floats, Floats, float]:
        patches, width = members.shape
        points, data = self.sources[members], used & (members < self.count)
        origin, border, to_monomials = _trend(points, used, data, self.degree)
        terms = border.shape[2]
        # A pair shares one unknown level, which also makes its two weights opposite.
        pair = np.where(used & ~data, (np.arange(width) - data.sum(axis=1, keepdims=True)) // 2, -1)
        border = np.concatenate([border, pair[..., None] == np.arange(pair.max() + 1)], axis=2)
        size, diagonal = width + border.shape[2], np.arange(width)
        matrix, right = np.zeros((patches, size, size)), np.zeros((patches, size, self.values.shape[1]))
        sources = points.reshape(-1, 3).T.copy()
        in_parallel(_fill, members.size, self.code, self.shape, sources, used.sum(axis=1), matrix, least=512)
        largest = np.maximum(np.abs(matrix[:, 0]).max(axis=1), 1e-30)
        matrix[:, diagonal, diagonal] += self.smoothing * data
        matrix[:, :width, width:], matrix[:, width:, :width] = border, border.transpose(0, 2, 1)
        matrix[:, range(size), range(size)] += np.concatenate([~used, ~border.any(axis=1)], axis=1)
        right[:, :width] = self.values[members] * used[..., None]
        solution, ridge = _stable_solution(matrix, right, largest[:, None] * used)
        weights, trend = solution[:, :width], to_monomials @ solution[:, width : width + terms]
        return weights, origin, trend.transpose(0, 2, 1), float(np.abs(ridge[..., None] * weights).max())


def _trend(
    points: Floats, used: NDArray[np.bool_], data: NDArray[np.bool_], degree: int
) -> tuple[Floats, Floats, Floats]:
    """Return origins, orthogonal trend columns, and the matrices that turn their factors into TERMS.

    A term that the points leave open, such as the slope across a line, gets a column of zeros.
    """
    share = data / data.sum(axis=1, keepdims=True)
    origin = np.einsum("pn,pnd->pd", share, points)
    offsets = (points - origin[:, None]) * used[..., None]
    if degree < 0:
        return origin, offsets[..., :0], np.zeros((len(points), TERMS, 0))
    width = np.maximum(np.abs(offsets).max(axis=(1, 2)), 1e-30)[:, None, None]
    columns, scales = offsets[..., : 3 * min(degree, 1)] / width, np.repeat(width, 3 * min(degree, 1), 1)
    if degree == 2:
        first, second = np.triu_indices(3)
        columns = np.concatenate([columns, columns[..., first] * columns[..., second]], axis=2)
        scales = np.concatenate([scales, np.repeat(width**2, 6, 1)], axis=1)
    mean = share[:, None] @ columns
    columns = (columns - mean) * used[..., None]
    sizes, axes = np.linalg.eigh(columns.transpose(0, 2, 1) @ columns)
    seen = sizes > _UNSEEN * sizes[:, -1:]
    axes = axes * (seen / np.sqrt(np.where(seen, sizes, 1)))[:, None]
    terms = 1 + columns.shape[2]
    to_monomials = np.zeros((len(points), TERMS, terms))
    to_monomials[:, 0, 0] = 1
    to_monomials[:, :1, 1:], to_monomials[:, 1:terms, 1:] = -mean @ axes, axes / scales
    return origin, np.concatenate([used[..., None], columns @ axes], axis=2), to_monomials


def _stable_solution(matrix: Floats, right: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """Solve each system with the least ridge that gives a true solution. Return both."""
    solution, ridge = np.empty_like(right), np.zeros_like(scale)
    waiting, diagonal = np.arange(len(matrix)), np.arange(scale.shape[1])
    plain = matrix[:, diagonal, diagonal]
    for factor in _RIDGES:
        ridge[waiting] = factor * scale[waiting]
        matrix[:, diagonal, diagonal] = plain[waiting] + ridge[waiting]
        found = np.full_like(right, np.nan)
        with np.errstate(all="ignore"), one_blas_thread() if len(diagonal) < _THREADED else nullcontext():
            in_parallel(_solve, len(matrix), matrix, right, found, least=8)
            solution[waiting] = found
            failed = ~(np.abs(matrix @ found - right).max(axis=(1, 2)) <= _TOLERANCE)
        if not failed.any():
            return solution, ridge
        if not failed.all():
            waiting, matrix, right = waiting[failed], matrix[failed], right[failed]
    raise InputError("rbf: the system is singular for these points. Give some smoothing, or a smaller shape.")


def _solve(start: int, stop: int, matrix: Floats, right: Floats, solution: Floats) -> None:
    try:
        solution[start:stop] = np.linalg.solve(matrix[start:stop], right[start:stop])
    except np.linalg.LinAlgError:  # one singular matrix fails them all
        for system in range(start, stop):
            with suppress(np.linalg.LinAlgError):
                solution[system] = np.linalg.solve(matrix[system], right[system])


@compiled
def _fill(
    start: int, stop: int, code: int, shape: float, sources: Floats, sizes: Indices, matrix: Floats
) -> None:
    width = sources.shape[1] // len(sizes)
    for n in range(start, stop):
        patch, row = n // width, n % width
        if row < sizes[patch]:
            out = matrix[patch][row][: sizes[patch]]
            radial(code, shape, sources, patch * width, sources[0, n], sources[1, n], sources[2, n], out)
