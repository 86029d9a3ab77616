"""The Weierstrass-Mandelbrot function, superposed over directions (Stam 4.3.5 and 4.3.6)."""

import math

import numpy as np

from proc.checks import finite_number, whole_number
from proc.errors import InputError
from proc.noise.base import Period, hurst_exponent
from proc.noise.waves import MAX_FREQUENCY, MAX_WAVES, WaveNoise


class Weierstrass(WaveNoise):
    """Cosines at `octaves` frequencies, `lacunarity` apart, along each of several `directions`.

    Heights fall as frequency^-hurst, so the variogram grows as distance^(2 hurst) like that of
    fractional Brownian motion, up to the longest wave of one unit. The mean is 0 and the variance 1.
    With `period`, each wave is rounded to one that repeats after that many units.
    """

    _name, _stream, _options = "weierstrass", 24, ("hurst", "octaves", "lacunarity", "directions")

    def __init__(
        self,
        dim: int = 2,
        seed: int = 0,
        *,
        hurst: float = 0.8,
        octaves: int = 8,
        lacunarity: float = 2.0,
        directions: int = 32,
        period: Period = None,
    ) -> None:
        super().__init__(dim, seed, period=period)
        self.hurst = hurst_exponent(hurst)
        self.octaves = whole_number("octaves", octaves, 1, MAX_WAVES)
        self.directions = whole_number("directions", directions, 1, MAX_WAVES)
        self.lacunarity = finite_number("lacunarity", lacunarity)
        if self.lacunarity <= 1:
            raise InputError(f"lacunarity must be above 1, not {lacunarity!r}.")
        if self.octaves * math.log(self.lacunarity) > math.log(MAX_FREQUENCY) + 1e-9:
            raise InputError(
                f"lacunarity^octaves must be at most {MAX_FREQUENCY:,.0f}, not {self.lacunarity:g}^{octaves}."
            )
        if self.octaves * self.directions > MAX_WAVES:
            raise InputError(
                f"octaves x directions must be at most {MAX_WAVES:,}, not {octaves} x {directions}."
            )
        # Each direction starts a little higher than the last, so that the spectrum has no gaps.
        steps = np.arange(self.octaves)[:, None] + np.arange(self.directions) / self.directions
        frequencies = self.lacunarity**steps
        cycles = frequencies[..., None] * self._spread_directions(self.directions)
        self._set_waves(cycles.reshape(-1, self.dim), frequencies.ravel() ** (-2 * self.hurst))
