"""Gardner's cloud texture (Stam 4.3.4). Twin: shaders/noise/gardner.glsl."""

import numpy as np

from proc.checks import Floats, whole_number
from proc.field import Field
from proc.noise.base import Period, strength
from proc.noise.hashing import uniform
from proc.noise.kernels import Block, Variable
from proc.noise.lanes import Reals
from proc.noise.program import Program
from proc.noise.waves import WaveNoise, next_wave

MAX_TERMS = 16

_LOWEST = 0.5  # cycles per unit; the product of two such waves has features one unit wide
_DETUNING = 0.12  # frequencies that double exactly, as Gardner's do, repeat after two of the longest waves
_SWINGS = (0.25, 0.5)  # turns: the pi/2 and pi of eq. 4.35


class Gardner(WaveNoise):
    """The product of a sum of `terms` sines along x and one along y, each swung by the other axes.

    Each term has about twice the frequency of the last, and half its variance. The seed sets the
    phases and detunes the frequencies. The mean is 0 and values lie in [-1, 1]. It is 2D or 3D.
    With `period`, each sine is rounded to one that repeats after that many units.
    """

    _name, _stream, _options, _dims = "gardner", 25, ("terms",), (2, 3)
    _function, _shader, _reach = "gardner_noise", "noise/gardner.glsl", 1.0

    def __init__(self, dim: int = 2, seed: int = 0, *, terms: int = 5, period: Period = None) -> None:
        super().__init__(dim, seed, period=period)
        self.terms = whole_number("terms", terms, 1, MAX_TERMS)
        # A term has six waves: the sine along x with its swings along y and z, then the like along y.
        along = np.tile(np.eye(3)[[0, 1, 2, 1, 0, 2], : self.dim], (self.terms, 1))
        detuning, self._phases = uniform(self.seed, self._stream, 2 * len(along)).reshape(-1, 2).T
        frequencies = np.outer(_LOWEST * 2.0 ** np.arange(self.terms), [1, 0.5, 0.5] * 2).ravel()
        frequencies *= 1 + _DETUNING * (2 * detuning - 1)
        self._counts = along * np.maximum(np.rint(frequencies[:, None] * self._tile), 1)
        heights = 0.5 ** (np.arange(self.terms) / 2)
        self._heights = np.array([[height, *_SWINGS] * 2 for height in heights / heights.sum()]).ravel()
        self._pitch = _LOWEST * 2 ** min(self.terms, 4)

    def _program(self, rows: Floats) -> Field:
        by_use = rows.reshape(-1, 3, rows.shape[1])[:, [1, 2, 0]]  # the swings, then their sine
        return Program(_gardner, (self.dim,), self.dim, by_use.reshape(self.terms, -1))

    def _faded(self, footprint: float) -> Field:
        rows = self._rows()
        rows[::3, 0] *= strength(footprint * self._frequencies[::3])
        return self._program(rows)


def _gardner(block: Block, dim: int, with_rates: bool) -> Reals:
    position = block.position(dim, with_rates)
    sums = [Variable(block.constant(0), dim * with_rates) for _ in range(2)]
    with block.each_setting() as setting:
        for part in sums:
            swing = next_wave(setting, position) + next_wave(setting, position)
            part.value += next_wave(setting, position, swing)
    return sums[0].value * sums[1].value
