"""Cliffs and benches, as hard and soft beds of rock leave them."""

import numpy as np

from proc.checks import Floats
from proc.noise.hashing import uniform

Curve = tuple[Floats, Floats]

_CLIFF = (0.1, 0.52)  # its shares of a step's run and of its rise
_TALUS = (0.48, 0.4)  # the same, below it; the bench has the rest
_PLATEAU = 0.1  # the share of any relief above the top that is kept
_RIM = 0.15  # of the relief, added to the top bench so that it stays whole
_BEYOND = 100  # reliefs, to which the curve runs on


def terrace_curve(low: float, high: float, count: int, seed: int) -> Curve:
    """Return the knots of a rising curve from smooth heights to terraced ones, which keeps both ends."""
    relief = high - low
    steps = 0.45 + uniform(seed, 41, count)
    steps *= relief / steps.sum()
    parts = np.array([_TALUS, _CLIFF, np.subtract(1, _CLIFF) - _TALUS])
    runs, rises = (np.outer(steps, parts[:, k]).ravel() for k in (0, 1))
    runs[-1] += _RIM * relief
    smooth, stepped = (low + np.cumsum([0, *part]) * relief / part.sum() for part in (runs, rises))
    below, above = low - _BEYOND * relief, _BEYOND * relief
    return np.array([below, *smooth, high + above]), np.array([below, *stepped, high + _PLATEAU * above])
