"""The variogram models, with unit sill and range, and the table through which all are evaluated.

A table is indexed by the bits of the squared distance: 16 quintic pieces an octave. One loop then
serves every model, Matern's Bessel function included, faster than a square root and an exponential
and within 1e-11 of the formula.
"""

import math
from functools import cache, lru_cache
from typing import Literal

import numpy as np

from proc.checks import Floats

Model = Literal["matern", "exponential", "spherical", "gaussian", "squared-exponential", "linear", "power"]

UNBOUNDED = ("linear", "power")

PIECE_BITS = 4
LOWEST_OCTAVE, OCTAVES = -80, 144  # of the squared distance; the curve is level beyond them

PRACTICAL = 3.0  # GSLIB's convention: at the range, an exponential model is at 95% of its sill


def curve(model: Model, shape: float, h: Floats) -> Floats:
    """Return the semivariance at `h` ranges. `shape` is Matern's smoothness or the power's exponent."""
    match model:
        case "exponential":
            return -np.expm1(-PRACTICAL * h)
        case "squared-exponential":  # Thiesen's, which is not the Gaussian model
            return np.expm1(-PRACTICAL * h) ** 2
        case "gaussian":
            return -np.expm1(-PRACTICAL * h * h)
        case "spherical":
            return np.where(h < 1, h * (1.5 - 0.5 * h * h), 1.0)
        case "linear":
            return h.copy()
        case "power":
            return h**shape
    return _matern(shape, PRACTICAL * math.sqrt(2 * shape) * h)


def _matern(smoothness: float, x: Floats) -> Floats:
    from scipy.special import kv

    result = np.where(x > 1, 1.0, 0.0)
    near = x < 1e-4
    middle = ~near & (x < 60 + 2 * smoothness)  # beyond, the correlation is below rounding
    scale = 2 ** (1 - smoothness) / math.gamma(smoothness)
    result[middle] = 1 - scale * x[middle] ** smoothness * kv(smoothness, x[middle])
    # Near zero that difference cancels, so take the series' first terms. They have a pole at 1.
    order = smoothness if abs(smoothness - 1) > 1e-7 else 1 - 1e-7
    quarter = (x[near] / 2) ** 2
    result[near] = quarter / (order - 1)
    if order < 1.75:
        rough = math.gamma(1 - order) / math.gamma(1 + order) * quarter**order
        result[near] += rough * (1 + quarter / (1 + order)) - quarter**2 / (2 * (1 - order) * (2 - order))
    return result


@cache
def _nodes(count: int) -> tuple[Floats, Floats]:
    """Return the distances at each piece's Chebyshev nodes, and the map from values to terms."""
    within = 0.5 - 0.5 * np.cos((np.arange(count) + 0.5) * np.pi / count)
    pieces = 1 << PIECE_BITS
    octaves = 2.0 ** np.arange(LOWEST_OCTAVE, LOWEST_OCTAVE + OCTAVES)
    squares = octaves[:, None, None] * (1 + (np.arange(pieces)[:, None] + within) / pieces)
    return np.sqrt(squares).reshape(-1, count), np.array(
        np.linalg.inv(np.vander(within, increasing=True)).T, float
    )


@lru_cache(maxsize=16)
def table(model: Model, shape: float, terms: int = 6) -> Floats:
    """Return a row of polynomial terms for each piece, after a row of zeros for distance zero."""
    distances, to_terms = _nodes(terms)
    values = curve(model, shape, distances)
    rows = np.zeros((1 + len(values), terms))
    rows[1:] = np.einsum("pn,nt->pt", values - values[:, :1], to_terms)
    rows[1:, 0] += values[:, 0]
    return rows
