"""Rasters made by halving a grid again and again (Stam 3.2 and 3.3).

Each halving adds the centres of the cells first and the middles of their edges last, which in 2D is
the diamond-square order. A new point is a weighted sum of known ones, plus a random displacement.
The grid wraps around, so the result tiles if each side halves evenly often enough.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from proc.checks import Floats, positive_number, seed_number
from proc.errors import InputError, suggestion
from proc.noise.base import hurst_exponent
from proc.noise.hashing import key_of, normal
from proc.noise.synthesis import MAX_CELLS, called, filtered, raster_shape

Offsets = NDArray[np.int64]
#: From the offsets of known points, nearest first, and the cells in a unit of offset, to the weights
#: of the first few and the standard deviation of the displacement.
Rule = Callable[[Offsets, int], tuple[Floats, float]]

CORRELATIONS: dict[str, Callable[[Floats], Floats]] = {
    "exponential": lambda r: np.exp(-r),
    "gaussian": lambda r: np.exp(-r * r),
    "matern": lambda r: (1 + math.sqrt(3) * r) * np.exp(-math.sqrt(3) * r),
}

_REACH = 5  # of the offsets, along each axis
_NEIGHBOURS = 32  # that Kriging uses, with any that are no further than the last
_COARSEST = 16  # nodes along the shortest side of the first grid: room for a neighbourhood
_PROBES = 64  # points on which a correlation is tried
_NUGGET = 1e-12  # keeps the system of a smooth correlation solvable
_MIDPOINT_STREAM, _KRIGED_STREAM = 27, 28


def midpoint_displacement(
    shape: Sequence[int], seed: int = 0, *, hurst: float = 0.8, longest: float | None = None
) -> Floats:
    """Return an array of 1 to 4 axes with mean 0 and variance 1, by Fournier's method.

    A new point is the mean of its nearest known ones, displaced in proportion to their distance^hurst.
    The first nodes are unrelated, and at most `longest` cells apart. The array tiles if its sides are
    powers of two.
    """
    sides, hurst = raster_shape(shape), hurst_exponent(hurst)
    key, halvings = key_of(seed_number(seed), _MIDPOINT_STREAM), _halvings(sides, 1)
    if longest is not None:
        halvings = min(halvings, int(math.log2(max(positive_number("longest", longest), 1))))

    def rule(offsets: Offsets, step: int) -> tuple[Floats, float]:
        squares = (offsets**2).sum(axis=1)
        count = int((squares == squares[0]).sum())
        return np.full(count, 1 / count), (math.sqrt(squares[0]) * step / 2**halvings) ** hurst

    values = _subdivided(normal(key, 0, _first_grid(sides, halvings)), halvings, rule, key, sides)
    values -= values.mean()
    values /= values.std()
    return values


def generalised_subdivision(
    shape: Sequence[int],
    seed: int = 0,
    *,
    correlation: str | Callable[[Floats], ArrayLike] = "exponential",
    length: float | None = None,
) -> Floats:
    """Return a Gaussian array of 1 to 4 axes with a given correlation, by Lewis's method.

    A new point is Kriged from its neighbours, and displaced by the error that Kriging expects.
    `correlation` is "exponential", "gaussian", "matern" (of order 3/2) or a function, of distance over
    `length`. That is in cells, and by default a twelfth of the shortest side. Over many seeds the mean
    is 0 and the variance 1. The array tiles if its sides are powers of two.
    """
    sides = raster_shape(shape)
    key, halvings = key_of(seed_number(seed), _KRIGED_STREAM), _halvings(sides, _COARSEST)
    scale = min(sides) / 12 if length is None else positive_number("length", length)
    if not 1e-3 <= scale <= max(sides):
        raise InputError(
            f"length must be from 0.001 to the longest side, {max(sides):,} cells, not {scale:g}."
        )
    if isinstance(correlation, str) and correlation not in CORRELATIONS:
        raise InputError(f'There is no correlation "{correlation}". {suggestion(correlation, CORRELATIONS)}')
    function = CORRELATIONS[correlation] if isinstance(correlation, str) else correlation
    if abs(called("correlation", function, np.zeros(1))[0] - 1) > 1e-9:
        raise InputError("correlation must be 1 at a distance of 0.")

    def between(offsets: Offsets, step: int) -> Floats:
        return called("correlation", function, np.linalg.norm(offsets, axis=-1) * (step / scale))

    def rule(offsets: Offsets, step: int) -> tuple[Floats, float]:
        squares = (offsets**2).sum(axis=1)
        near = offsets[squares <= squares[:_NEIGHBOURS].max()]
        matrix, wanted = (
            between(near[:, None] - near, step) + _NUGGET * np.eye(len(near)),
            between(near, step),
        )
        weights: Floats = np.asarray(np.linalg.solve(matrix, wanted), float)
        return weights, math.sqrt(max(1 - float(weights @ wanted), 0.0))

    # A correlation that no field can have would give a negative variance to some sum of points.
    block = np.array(list(product(range(round(_PROBES ** (1 / len(sides)))), repeat=len(sides))))
    for level in range(halvings + 1):
        if np.linalg.eigvalsh(between(block[:, None] - block, 2**level))[0] < -1e-6:
            raise InputError(f"No field in {len(sides)}D has this correlation: it is not positive definite.")

    # The first grid is small, and gets its correlation all at once, through its spectrum.
    first = _first_grid(sides, halvings)
    lags = np.meshgrid(*(np.minimum(np.arange(n), n - np.arange(n)) for n in first), indexing="ij")
    spectrum = fft.fftn(between(np.stack(lags, axis=-1), 2**halvings)).real.clip(0)
    coarse = filtered(normal(key, 0, first), (spectrum / spectrum.mean())[..., : first[-1] // 2 + 1])
    return _subdivided(coarse, halvings, rule, key, sides)


def _halvings(sides: tuple[int, ...], coarsest: int) -> int:
    """Return the most that leave `coarsest` nodes or more along each side."""
    return max((min(sides) // coarsest).bit_length() - 1, 0)


def _first_grid(sides: tuple[int, ...], halvings: int) -> tuple[int, ...]:
    first = tuple(-(-side >> halvings) for side in sides)
    if math.prod(first) << halvings * len(sides) > 2 * MAX_CELLS:
        raise InputError(f"A raster of shape {sides} is too large to subdivide. Use powers of two.")
    return first


def _subdivided(grid: Floats, halvings: int, rule: Rule, key: int, sides: tuple[int, ...]) -> Floats:
    dim = grid.ndim
    offsets = np.array(list(product(range(-_REACH, _REACH + 1), repeat=dim)))
    offsets = offsets[np.argsort((offsets**2).sum(axis=1), kind="stable")]
    # A family is the new points that are odd along the same axes.
    even, *families = sorted(product((0, 1), repeat=dim), key=lambda odd: (any(odd), -sum(odd)))
    margin, bits = (_REACH + 1) // 2, 2 ** np.arange(dim)
    for level in range(halvings):
        finer = np.empty([2 * side for side in grid.shape])
        finer[(slice(None, None, 2),) * dim] = grid
        known = {even: np.pad(grid, margin, "wrap")}
        for number, family in enumerate(families, 1):
            usable = offsets[np.isin((offsets + family) % 2 @ bits, np.array(list(known)) @ bits)]
            weights, deviation = rule(usable, 2 ** (halvings - 1 - level))
            new = deviation * normal(key, level * 2**dim + number, grid.shape)
            for weight, place in zip(weights, usable + family, strict=False):
                starts = margin + place // 2
                part = tuple(
                    slice(start, start + side) for start, side in zip(starts, grid.shape, strict=True)
                )
                new += weight * known[tuple(place % 2)][part]
            finer[tuple(slice(odd, None, 2) for odd in family)] = new
            known[family] = np.pad(new, margin, "wrap")
        grid = finer
    return np.ascontiguousarray(grid[tuple(map(slice, sides))])
