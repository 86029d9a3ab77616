"""Planes and quadratics fitted to weighted neighbours: Shepard's nodal functions, and moving regression."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from proc import progress
from proc.checks import Floats
from proc.interpolate.inverse_distance import inverse_distance
from proc.interpolate.samples import Indices
from proc.interpolate.search import Neighbours, Search, SearchOptions
from proc.jit import compiled, in_parallel

NODAL_NEIGHBOURS = {1: 6, 2: 18, 3: 32}  # 18 is Franke and Nielson's; all are 3 to 4 times the terms

# The least eigenvalue of the normal equations, over the linear block's trace, below which terms are
# damped. Neighbours in a strip thinner than about 1 to 30 then give no wild slope across it.
_LINEAR_FLOOR, _QUADRATIC_FLOOR = 1e-3, 1e-4
_TRUSTED = 4.0  # times the neighbours' typical distance; farther off, a polynomial levels out
# Nor may it stray far from its neighbours' values: in half-ranges from their middle, it is left alone
# up to the first of these and never reaches the second. Ship tracks otherwise give 100 km mountains.
_FREE, _BOUND = 1.6, 2.2
_PERFECT, _EARNED = 1e-8, 4.0  # a fit that leaves so little of the variance gets that many more half-ranges
_CHUNK = 1 << 14


class Polynomials(NamedTuple):
    anchor: Floats  # (n, dim)
    factors: Floats  # (n, terms, k), of 1, x, y[, z], then xx, xy, ..., in offsets from the anchor
    trusted: Floats  # (n,) the distance up to which each holds unchanged
    limits: Floats  # (n, k, 2): the middle of the values it was fitted to, and half their range

    @classmethod
    def fitted(
        cls, search: Search, index: Indices, weights: Floats, degree: int, own: Indices | None = None
    ) -> "Polynomials":
        """Fit one to each row of neighbours. Given `own`, each passes through that point."""
        count, dim = len(index), search.points.shape[1]
        shape = (count, term_count(dim, degree), search.values.shape[1])
        result = cls(np.zeros((count, dim)), np.zeros(shape), np.zeros(count), np.zeros((count, shape[2], 2)))
        through = np.full(count, -1) if own is None else own
        tables = (np.ascontiguousarray(index), np.ascontiguousarray(weights), through)
        in_parallel(_fit, count, search.points, search.values, *tables, *result, least=1024)
        return result

    @classmethod
    def joined(cls, pieces: Iterable["Polynomials"]) -> "Polynomials":
        return cls(*map(np.concatenate, zip(*pieces, strict=True)))

    def mean(self, local: Floats, index: Indices, weights: Floats) -> Floats:
        """Return the weighted mean of some polynomials at each position; NaN where there is no weight."""
        out = np.zeros((len(local), self.factors.shape[2]))
        tables = (np.ascontiguousarray(index, np.intp), np.ascontiguousarray(weights))
        in_parallel(_mean, len(local), local, *tables, *self, out, least=1024)
        return out


def term_count(dim: int, degree: int) -> int:
    return (1, 1 + dim, (1 + dim) * (2 + dim) // 2)[degree]


def in_pieces(count: int) -> Iterable[Indices]:
    """Yield the points' numbers in runs whose neighbours fit in memory, reporting progress."""
    with progress.task("Fitting around each point", count) as advance:
        for start in range(0, count, _CHUNK):
            yield np.arange(start, min(start + _CHUNK, count))
            advance(min(_CHUNK, count - start))


def others(near: Neighbours) -> Neighbours:
    """Drop the first neighbour, which for a data point is itself."""
    return Neighbours(near.index[:, 1:], near.distance[:, 1:], near.reach[:, 1:])


def nodal(search: Search, degree: int, neighbours: int | None = None) -> Polynomials:
    """Return a polynomial through each point, fitted to its nearest neighbours."""
    count, dim = search.points.shape
    if degree == 0:
        unused = np.zeros(0), np.zeros((0, 0, 2))
        return Polynomials(search.points, search.values[:, None].copy(), *unused)
    wanted = SearchOptions().resolved(neighbours=1 + (neighbours or NODAL_NEIGHBOURS[dim]))
    pieces = []
    for own in in_pieces(count):
        near = others(search.find(search.points[own], wanted))
        pieces.append(Polynomials.fitted(search, near.index, inverse_distance(near), degree, own))
    return Polynomials.joined(pieces)


@compiled
def _monomials(offset: Floats, out: Floats) -> None:
    dim, term = len(offset), 1
    out[0] = 1.0
    for axis in range(dim if len(out) > 1 else 0):
        out[term] = offset[axis]
        term += 1
    for axis in range(dim if len(out) > term else 0):
        for other in range(axis, dim):
            out[term] = offset[axis] * offset[other]
            term += 1


@compiled
def _inverse_root(gram: Floats, terms: int, out: Floats) -> float:
    """Invert the Cholesky factor of ``gram[1:terms, 1:terms]``. Return about its least eigenvalue."""
    for i in range(1, terms):
        for j in range(1, i + 1):
            rest = gram[i, j]
            for k in range(1, j):
                rest -= out[i, k] * out[j, k]
            out[i, j] = rest * out[j, j] if j < i else 1.0 / np.sqrt(max(rest, 1e-14))
    squares = 0.0
    for i in range(1, terms):
        for j in range(1, i):
            total = 0.0
            for k in range(j, i):
                total -= out[i, k] * out[k, j]
            out[i, j] = total * out[i, i]
            squares += out[i, j] ** 2
        squares += out[i, i] ** 2
    return 1.0 / squares


@compiled
def _fit(
    start: int,
    stop: int,
    points: Floats,
    values: Floats,
    index: Indices,
    weights: Floats,
    own: Indices,
    anchor: Floats,
    factors: Floats,
    trusted: Floats,
    limits: Floats,
) -> None:
    dim, terms, columns, width = points.shape[1], factors.shape[1], values.shape[1], index.shape[1]
    offset, row, mean, half = np.empty(dim), np.empty(terms), np.empty(terms), np.empty(terms)
    variation = np.empty(columns)
    gram, root, right = np.empty((terms, terms)), np.empty((terms, terms)), np.empty((terms, columns))
    for n in range(start, stop):
        total = second = fourth = 0.0
        spare = -terms  # neighbours beyond those that any such polynomial could pass through
        for j in range(width):
            total, spare = total + weights[n, j], spare + (weights[n, j] > 0)
        for j in range(width if own[n] < 0 else 1):  # the anchor is the point itself, or the centroid
            point, share = (index[n, j], weights[n, j] / total) if own[n] < 0 else (own[n], 1.0)
            for axis in range(dim):
                anchor[n, axis] += share * points[point, axis]
            for column in range(columns):
                factors[n, 0, column] += share * values[point, column]
        for j in range(width):
            square = 0.0
            for axis in range(dim):
                square += (points[index[n, j], axis] - anchor[n, axis]) ** 2
            second, fourth = second + weights[n, j] * square, fourth + weights[n, j] * square * square
        if terms == 1 or not fourth > 1e-290:
            trusted[n], limits[n, :, 1] = np.inf, np.inf
            continue
        for column in range(columns):
            level = low = high = factors[n, 0, column]
            squares = fourths = 0.0
            for j in range(width):
                value = values[index[n, j], column] if weights[n, j] > 0 else level
                low, high = min(low, value), max(high, value)
                squares += weights[n, j] * (value - level) ** 2
                fourths += weights[n, j] * (value - level) ** 4
            if own[n] < 0:  # a moving fit needs a range that does not jump as a neighbour comes in
                half_range = 1.5 * np.sqrt(fourths / squares) if squares > 0 else 0.0
                low, high = level - half_range, level + half_range
            limits[n, column, 0], limits[n, column, 1] = (low + high) / 2, (high - low) / 2
            variation[column] = squares * fourth / (second * second)
        length = np.sqrt(fourth / second)
        trusted[n] = _TRUSTED * length
        gram[:], right[:], mean[:] = 0.0, 0.0, 0.0
        for j in range(width):
            if weights[n, j] == 0:
                continue
            for axis in range(dim):
                offset[axis] = (points[index[n, j], axis] - anchor[n, axis]) / length
            _monomials(offset, row)
            for a in range(1, terms):
                weighted = row[a] * weights[n, j] * (length * length / second)
                mean[a] += row[a] * weights[n, j] / total if own[n] < 0 else 0.0
                for b in range(1, a + 1):
                    gram[a, b] += weighted * row[b]
                for column in range(columns):
                    right[a, column] += weighted * (values[index[n, j], column] - factors[n, 0, column])
        for a in range(1 + dim, terms):
            for b in range(1 + dim, a + 1):
                gram[a, b] -= mean[a] * mean[b] * total * (length * length / second)
        for first, last, floor in ((1, 1 + dim, _LINEAR_FLOOR), (1 + dim, terms, _QUADRATIC_FLOOR)):
            ridge = floor - _inverse_root(gram, last, root) if first < last else 0.0
            if ridge > 0:
                for a in range(first, last):
                    gram[a, a] += ridge
                _inverse_root(gram, last, root)
        for column in range(columns):
            unexplained = 1.0
            for a in range(1, terms):
                half[a] = 0.0
                for b in range(1, a + 1):
                    half[a] += root[a, b] * right[b, column]
                unexplained -= half[a] ** 2 / variation[column]
            if spare > 0 and variation[column] > 0:
                limits[n, column, 1] *= 1 + _EARNED / (1 + (unexplained / _PERFECT) ** 2)
            for a in range(1, terms):
                factor = 0.0
                for b in range(a, terms):
                    factor += root[b, a] * half[b]
                factors[n, a, column] = factor / (length if a <= dim else length * length)
                factors[n, 0, column] -= factor * mean[a]


@compiled
def _mean(
    start: int,
    stop: int,
    local: Floats,
    index: Indices,
    weights: Floats,
    anchor: Floats,
    factors: Floats,
    trusted: Floats,
    limits: Floats,
    out: Floats,
) -> None:
    dim, terms, columns = local.shape[1], factors.shape[1], out.shape[1]
    offset, row = np.empty(dim), np.ones(terms)
    for n in range(start, stop):
        total = 0.0
        for j in range(index.shape[1]):
            which, weight = index[n, j], weights[n, j]
            if weight == 0:
                continue
            if terms > 1:
                square = 0.0
                for axis in range(dim):
                    offset[axis] = local[n, axis] - anchor[which, axis]
                    square += offset[axis] ** 2
                if square > trusted[which] ** 2:
                    ratio = np.sqrt(square) / trusted[which]
                    for axis in range(dim):
                        offset[axis] *= (1.0 + 0.25 * np.tanh(4.0 * (ratio - 1.0))) / ratio
                _monomials(offset, row)
            for column in range(columns):
                value = 0.0
                for term in range(terms):
                    value += row[term] * factors[which, term, column]
                if terms > 1:
                    middle, half_range = limits[which, column, 0], limits[which, column, 1]
                    excess, room = abs(value - middle) - _FREE * half_range, (_BOUND - _FREE) * half_range
                    if excess > 0:
                        value -= np.sign(value - middle) * (excess - room * np.tanh(excess / room))
                out[n, column] += weight * value
            total += weight
        for column in range(columns):
            out[n, column] /= total
