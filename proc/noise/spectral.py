"""Spectral sums (Stam 4.3.2)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, gammaincinv

from proc.checks import Floats, finite_array, whole_number
from proc.errors import InputError, suggestion
from proc.noise.base import Period
from proc.noise.waves import MAX_FREQUENCY, MAX_WAVES, WaveNoise

_NAMED = ("gaussian", "exponential")
_MAX_ROWS = 4096
_SUBSTEPS = 64  # between two rows of a table, to integrate it


class Spectral(WaveNoise):
    """A sum of `waves` cosines whose frequencies follow a spectrum. The mean is 0 and the variance 1.

    "gaussian" gives the correlation exp(-r^2), and "exponential" exp(-r). Any other spectrum is a table
    of rows [cycles per unit, variance per unit of that frequency], joined by straight lines.
    With `period`, each wave is rounded to one that repeats after that many units.
    """

    _name, _stream, _options = "spectral", 23, ("spectrum", "waves")

    def __init__(
        self,
        dim: int = 2,
        seed: int = 0,
        *,
        spectrum: str | ArrayLike = "gaussian",
        waves: int = 256,
        period: Period = None,
    ) -> None:
        super().__init__(dim, seed, period=period)
        self.waves = whole_number("waves", waves, 1, MAX_WAVES)
        self.spectrum = _checked(spectrum)
        # Each wave stands in the middle of a band that holds an equal share of the variance.
        frequencies = _quantiles(self.spectrum, self.dim, (np.arange(self.waves) + 0.5) / self.waves)
        self._set_waves(frequencies[:, None] * self._spread_directions(self.waves), np.ones(self.waves))


def _checked(spectrum: str | ArrayLike) -> str | list[list[float]]:
    if isinstance(spectrum, str):
        if spectrum not in _NAMED:
            raise InputError(f'There is no spectrum "{spectrum}". {suggestion(spectrum, _NAMED)}')
        return spectrum
    table = finite_array("spectrum", spectrum)
    if table.ndim != 2 or table.shape[1] != 2 or not 2 <= len(table) <= _MAX_ROWS:
        raise InputError(
            f"spectrum must be a name, or 2 to {_MAX_ROWS:,} rows of [frequency, density], "
            f"not shape {table.shape}."
        )
    frequencies, densities = table.T
    if frequencies[0] < 0 or frequencies[-1] > MAX_FREQUENCY or (np.diff(frequencies) <= 0).any():
        raise InputError(f"A spectrum's frequencies must increase, within 0 to {MAX_FREQUENCY:,.0f}.")
    if densities.min() < 0 or densities.max() == 0:
        raise InputError("A spectrum's densities must be zero or more, and not all zero.")
    return table.tolist()


def _quantiles(spectrum: str | list[list[float]], dim: int, shares: Floats) -> Floats:
    """Return the frequencies below which these shares of the variance lie."""
    if spectrum == "gaussian":  # angular frequencies are normal, with variance 2 along each axis
        return np.sqrt(gammaincinv(dim / 2, shares)) / math.pi
    if spectrum == "exponential":  # they follow Cauchy's distribution
        x = betaincinv(dim / 2, 0.5, shares)
        return np.sqrt(x / (1 - x)) / math.tau
    knots, densities = np.array(spectrum).T
    steps = np.arange(_SUBSTEPS * (len(knots) - 1) + 1) / _SUBSTEPS
    edges = np.interp(steps, np.arange(len(knots)), knots)
    masses = np.diff(edges) * np.interp((edges[1:] + edges[:-1]) / 2, knots, densities / densities.max())
    return np.interp(shares * masses.sum(), np.concatenate([[0], masses.cumsum()]), edges)
