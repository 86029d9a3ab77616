"""The spectra of the variogram models, and waves drawn from them.

A model's semivariance is the integral of ``(1 - sin(kh) / kh) * density(k)`` over ln k. That is its
form in 3D; a 2D field is a slice through one.
"""

import math

import numpy as np
from scipy.special import ndtri, spherical_jn

from proc.checks import Floats
from proc.interpolate.kriging.curves import PRACTICAL, UNBOUNDED, Model
from proc.noise.hashing import uniform

WAVES = 2048  # about a hundred an octave, with which no single one shows

_ENDS = 64  # the waves at each end, which also carry what lies beyond it
_LONGEST = 0.05  # radians across the data: longer waves only tilt them
_FLAT = 0.2  # radians a range: below it a model with a sill has under 0.1% of its variance
_FINEST = 256  # waves to a spacing of the data, or to a range
_OCTAVES = 26  # at most, so that frequencies fit 32-bit integers
_GAUSSIAN_END = 30.0  # radians a range, where its density is below rounding
_STEP = 0.05  # of ln k, in the integrals beyond the ends
_SPREADS = (0.7548776662466927, 0.5698402909980532)  # the R2 sequence: any run of directions is even


def density(model: Model, shape: float, k: Floats) -> Floats:
    """Return the variance for each unit of ln k, at `k` radians a range."""
    match model:
        case "exponential":
            return _matern(0.5, k / PRACTICAL)
        case "squared-exponential":
            return np.maximum(2 * _matern(0.5, k / PRACTICAL) - _matern(0.5, k / (2 * PRACTICAL)), 0.0)
        case "gaussian":
            x = np.minimum(k, 10 * _GAUSSIAN_END) / math.sqrt(2 * PRACTICAL)
            return math.sqrt(2 / math.pi) * x**3 * np.exp(-x * x / 2)
        case "spherical":
            return np.asarray(3 / math.pi * k * spherical_jn(1, k / 2) ** 2)
        case "linear" | "power":
            power = shape or 1.0
            return 2 / math.pi * math.gamma(2 + power) * math.sin(math.pi * power / 2) * k**-power
    return _matern(shape, k / (PRACTICAL * math.sqrt(2 * shape)))


def _matern(smoothness: float, x: Floats) -> Floats:
    scale = 4 / math.sqrt(math.pi) * math.gamma(smoothness + 1.5) / math.gamma(smoothness)
    return scale * np.exp(3 * np.log(x) - (2 * smoothness + 3) * np.log(np.hypot(1, x)))


class Spectrum:
    """A model with unit sill, for data `extent` ranges wide and `spacing` ranges apart."""

    def __init__(self, model: Model, shape: float, extent: float, spacing: float) -> None:
        self._model, self._shape = model, shape
        bounded = model not in UNBOUNDED
        self._low = low = max(_LONGEST / extent, _FLAT * bounded)
        high = 2 * math.pi * _FINEST / (min(spacing, 1.0) if bounded else spacing)
        high = min(high, _GAUSSIAN_END) if model == "gaussian" else high
        self._high = high = min(max(high, 16 * low), low * 2.0**_OCTAVES)
        # Beyond the ends: the variance above, the mean square slope below, and the rest of what is below.
        if bounded:
            ratios = np.exp(np.arange(_STEP / 2, 200, _STEP))
            below = density(model, shape, low / ratios) * _STEP
            self._above = float(density(model, shape, high * ratios).sum() * _STEP)
            self._tilt = float(below @ (low / ratios) ** 2)
            self._constant = max(float(below.sum()) - self._tilt / low**2, 0.0)
        else:
            at_low, at_high = density(model, shape, np.array([low, high]))
            self._above, self._tilt = at_high / (shape or 1.0), at_low * low**2 / (2 - (shape or 1.0))
            self._constant = 0.0

    def drawn(self, key: int) -> tuple[Floats, Floats, float]:
        """Return wave vectors in cycles a range, their amplitudes, and a random constant.

        Each wave has its own band of ln k and lies anywhere in it, so the variogram has no bias.
        """
        width = math.log(self._high / self._low) / WAVES
        k = self._low * np.exp(width * (np.arange(WAVES) + uniform(key, 0, WAVES)))
        variances = density(self._model, self._shape, k) * width
        variances[:_ENDS] += self._tilt / _ENDS / k[:_ENDS] ** 2
        variances[-_ENDS:] += self._above / _ENDS
        *starts, chance = uniform(key, 1, 3)
        turn, up = (np.outer(_SPREADS, np.arange(WAVES)) + np.array(starts)[:, None]) % 1
        level, angle = np.sqrt(1 - up * up), 2 * math.pi * turn
        directions = np.column_stack([level * np.cos(angle), level * np.sin(angle), up])
        constant = math.sqrt(self._constant) * float(ndtri(chance + 2.0**-33))
        return directions * (k / (2 * math.pi))[:, None], np.sqrt(2 * variances), constant
