"""The arithmetic of one node (Thiesen ch. 4): its weight, its polynomial and its least squares.

Offsets are from the node, along the lattice's axes and in units of its spacing. Two tuples select
the variant by their lengths: `terms` has an entry for each term of the polynomial, and `skew` holds
the upper triangle of the matrix from lattice axes to space, or nothing for the square lattice.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any

from proc.interpolate.unrolled import unrolled

Numbers = Sequence[Any]

#: The number of terms for each (dimension, degree): 1, then the axes, then their products.
TERMS = {(2, 1): 3, (2, 2): 6, (3, 1): 4, (3, 2): 10}

_DIM = {count: dim for (dim, _), count in TERMS.items()}
_ROUNDING = 1e-14  # of a node's total weight, added to the bias so that no pivot is rounding noise


def _pairs(count: int) -> list[tuple[int, int]]:
    return [(i, j) for i in range(count) for j in range(i, count)]


def _dot(left: Numbers, right: Numbers) -> Any:
    return sum(a * b for a, b in zip(left, right, strict=True))


def _in_space(offset: Numbers, skew: Numbers) -> Numbers:
    if not skew:
        return offset
    matrix, dim = dict(zip(_pairs(len(offset)), skew, strict=True)), len(offset)
    return [sum(matrix[i, j] * offset[j] for j in range(i, dim)) for i in range(dim)]


def _basis(at: Numbers, count: int) -> Numbers:
    return [1.0, *at, *(at[i] * at[j] for i, j in _pairs(len(at)))][:count]


def _polynomial(terms: Numbers, at: Numbers) -> tuple[Any, Numbers]:
    """Return the value, in Horner's form, and the gradient."""
    dim = len(at)
    factors, slopes = list(terms[1 : 1 + dim]), list(terms[1 : 1 + dim])
    for term, (i, j) in zip(terms[1 + dim :], _pairs(dim), strict=False):
        factors[i] += term * at[j]
        slopes[i] += term * at[j]
        slopes[j] += term * at[i]
    return terms[0] + _dot(factors, at), slopes


def _weight(at: Numbers, skew: Numbers) -> tuple[Any, Numbers]:
    """Return a node's weight and its gradient."""
    dim = len(at)
    if skew:  # radial, and zero from the far side of each simplex around the node
        per_reach = 2 * dim / (dim + 1)
        room = 1.0 - per_reach * _dot(at, at)
        room = 0.5 * (room + abs(room))
        return room * room, [-4.0 * per_reach * room * x for x in at]
    curves = [1.0 - x * x * (3.0 - 2.0 * abs(x)) for x in at]  # eq. 4.2
    weight, slopes = 1.0, [6.0 * x * (abs(x) - 1.0) for x in at]
    for axis, curve in enumerate(curves):
        weight *= curve
        slopes = [slope if k == axis else slope * curve for k, slope in enumerate(slopes)]
    return weight, slopes


def _blend(corners: Numbers, terms: Numbers, skew: Numbers, within: Numbers) -> Numbers:
    count, dim = len(terms), _DIM[len(terms)]
    sums: list[Any] = [0.0] * (1 + dim)
    weights: list[Any] = [0.0] * (1 + dim)
    for index, corner in enumerate(product((0.0, 1.0), repeat=dim)):  # x changes fastest
        at = _in_space([t - step for t, step in zip(within, reversed(corner), strict=False)], skew)
        value, slopes = _polynomial(corners[index * count : (index + 1) * count], at)
        weight, rates = _weight(at, skew)
        parts = [weight * value, *(weight * a + value * b for a, b in zip(slopes, rates, strict=True))]
        sums = [a + b for a, b in zip(sums, parts, strict=True)]
        weights = [a + b for a, b in zip(weights, [weight, *rates], strict=True)]
    if skew:  # radial weights do not add up to one
        value = sums[0] / weights[0]
        sums = [value, *((a - value * b) / weights[0] for a, b in zip(sums[1:], weights[1:], strict=True))]
    return sums


@unrolled
def blend(corners: Numbers, terms: Numbers, skew: Numbers, x: Any, y: Any, z: Any) -> Numbers:
    """Return the value and gradient at (x, y, z) in a cell, given its nodes' terms end to end."""
    return _blend(corners, terms, skew, (x, y, z))


@unrolled
def section(corners: Numbers, terms: Numbers, y: Any, z: Any) -> Numbers:
    """Reduce a square cell, along a line in x, to a quadratic in x for its west and its east nodes."""
    count, dim = len(terms), _DIM[len(terms)]
    sums: list[Any] = [0.0] * 6
    for index, corner in enumerate(product((0.0, 1.0), repeat=dim)):
        at = [0.0, *(t - step for t, step in zip((y, z), corner[-2::-1], strict=False))]
        node = corners[index * count : (index + 1) * count]
        value, slopes = _polynomial(node, at)
        weight, first = _weight(at[1:], ())[0], 3 * (index & 1)
        for k, part in enumerate([value, slopes[0], *node[1 + dim : 2 + dim]]):
            sums[first + k] += weight * part
    return sums


@unrolled
def along_section(sums: Numbers, x: Any) -> Any:
    west, east = sums[0] + x * (sums[1] + x * sums[2]), sums[3] + (x - 1.0) * (sums[4] + (x - 1.0) * sums[5])
    return west + x * x * (3.0 - 2.0 * x) * (east - west)


@unrolled
def no_points(terms: Numbers) -> Numbers:
    """Return empty sums: the upper triangle of the normal matrix, then the right-hand side."""
    return [0.0] * (len(_pairs(len(terms))) + len(terms))


@unrolled
def add_point(
    sums: Numbers, terms: Numbers, skew: Numbers, x: Any, y: Any, z: Any, error: Any, importance: Any
) -> Numbers:
    at = _in_space((x, y, z)[: _DIM[len(terms)]], skew)
    basis, weight = _basis(at, len(terms)), _weight(at, skew)[0] * importance
    weighted = [weight * term for term in basis]
    # Entries for the same monomial share one sum: 15 in place of 21 for a quadratic in 2D.
    entries = [sums[k] + weighted[i] * basis[j] for k, (i, j) in enumerate(_pairs(len(terms)))]
    monomials = _basis((2, 3, 5)[: len(at)], len(terms))
    names = [monomials[i] * monomials[j] for i, j in _pairs(len(terms))]
    right = [total + term * error for total, term in zip(sums[len(names) :], weighted, strict=True)]
    return [entries[names.index(name)] for name in names] + right


@unrolled
def solve(sums: Numbers, bias: Numbers) -> Numbers:
    """Return the terms that minimise the weighted squared error plus ``bias . terms**2`` (eq. 4.3).

    Unlike Thiesen's, the bias of slopes and curvatures grows with the node's total weight. Else a
    dense survey line in a corner outweighs any bias, and its slope is carried across the empty cell.
    """
    count = len(bias)
    matrix = dict(zip(_pairs(count), sums, strict=False))
    right, inverses = list(sums[-count:]), []
    for i in range(count):
        inverses.append(1.0 / (matrix[i, i] + bias[i] * (1.0 + sums[0] if i else 1.0) + _ROUNDING * sums[0]))
        for j in range(i + 1, count):
            factor = matrix[i, j] * inverses[i]
            right[j] -= factor * right[i]
            for k in range(j, count):
                matrix[j, k] -= factor * matrix[i, k]
    for i in reversed(range(count)):
        right[i] = (right[i] - sum(matrix[i, j] * right[j] for j in range(i + 1, count))) * inverses[i]
    return right
