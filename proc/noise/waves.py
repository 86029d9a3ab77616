"""Noises made of plane waves. Twin: shaders/noise/waves.glsl.

Each wave fits a whole number of times into a tile: the period or, without one, 2^20 units. That lets
the twin find its phase with integers, and it rounds away any difference between maths libraries.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from proc.checks import Floats
from proc.errors import InputError
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder
from proc.noise.base import Noise, strength
from proc.noise.hashing import uniform
from proc.noise.kernels import Block, Variable
from proc.noise.lanes import Reals, cosine_and_sine
from proc.noise.program import Program

MAX_WAVES = 4096
MAX_FREQUENCY = 2.0**24  # cycles per unit; times the tile, float64 still counts them exactly

_GREAT_TILE = 2**20
_MOST = 0.95  # of the variance: the waves beyond it do not count toward the pitch
# Multiples of these, modulo 1, fill the unit cube evenly however many are taken.
_IRRATIONAL = np.sqrt([2, 3, 5, 7]) % 1
_GOLDEN = (math.sqrt(5) - 1) / 2


class WaveNoise(Noise):
    """A subclass sets the waves ``height * cos(2 pi (counts / tile . p + phase))``."""

    _function, _shader = "wave_sum", "noise/waves.glsl"
    _reach = 3.0
    _counts: Floats
    _heights: Floats
    _phases: Floats

    @property
    def _tile(self) -> Floats:
        return np.where(self._periods > 0, self._periods, _GREAT_TILE).astype(float)

    @cached_property
    def _frequencies(self) -> Floats:
        return np.linalg.norm(self._counts / self._tile, axis=1)

    def _set_waves(self, cycles: Floats, powers: Floats) -> None:
        """Take the waves of a sum with variance 1, given their cycles per unit and shares of it."""
        counts = np.rint(cycles * self._tile)
        # A short period makes some waves level and some the same; those would upset the mean and variance.
        leading = counts[np.arange(len(counts)), (counts != 0).argmax(axis=1)]
        if not leading.any():
            raise InputError(f"All the waves of this {self._name} noise are too long for its period.")
        upright = (counts * np.sign(leading)[:, None])[leading != 0] + 0.0
        self._counts, same = np.unique(upright, axis=0, return_inverse=True)
        merged = np.bincount(same.ravel(), powers[leading != 0])
        self._heights = np.sqrt(2 * merged / merged.sum())
        self._phases = uniform(self.seed, self._stream, len(merged))
        self._pitch = float(np.quantile(self._frequencies, _MOST, weights=merged, method="inverted_cdf"))

    def _spread_directions(self, count: int) -> Floats:
        """Return unit vectors that cover all directions evenly, as does any run of them."""
        start, steps = uniform(self.seed, self._stream + 100, self.dim), np.arange(count)[:, None]
        if self.dim == 2:
            order = np.argsort(np.argsort(_GOLDEN * steps % 1, axis=0), axis=0)
            angles = math.pi * (start[0] + order / count)
            return np.hstack([np.cos(angles), np.sin(angles)])
        normals = ndtri(np.clip((start + steps * _IRRATIONAL[: self.dim]) % 1, 1e-9, 1 - 1e-9)) + 1e-12
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)

    def _rows(self) -> Floats:
        return np.column_stack([self._heights, self._phases, self._counts / self._tile])

    @cached_property
    def _cpu(self) -> Field:  # type: ignore[override]
        return self._program(self._rows())

    def _program(self, rows: Floats) -> Field:
        return Program(_waves, (self.dim,), self.dim, rows)

    def _faded(self, footprint: float) -> Field:
        rows = self._rows()
        rows[:, 0] *= strength(footprint * self._frequencies)
        return self._program(rows[rows[:, 0] > 0])

    @cached_property
    def _texels(self) -> NDArray[np.float32]:
        texels = np.zeros((len(self._counts), 3, 4), np.float32)
        texels[:, 0, : self.dim] = self._counts / self._tile
        texels.view(np.uint32)[:, 1, : self.dim] = self._counts % 2**32
        texels[:, 2, :3] = np.column_stack([self._heights, self._phases, self._frequencies])
        return texels.reshape(-1, 4)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        glsl.grain(at, 0.25 / math.sqrt(np.average(self._frequencies**2, weights=self._heights**2)))
        glsl.loops(len(self._counts))
        part = self._tile / 2**32
        origin = np.fmod(at.origin[: self.dim], self._tile)
        parts = np.rint(origin / part)
        name = glsl.call(
            self._shader,
            self._function,
            glsl.widened(at),
            glsl.floats(*(origin - parts * part)),
            glsl.ints(*parts),
            glsl.ints(glsl.table(self._texels), len(self._counts)),
            returns="Result4",
        )
        return Term(glsl.fitted(at, name))


def next_wave(setting: Iterator[Reals], position: list[Reals], swing: Reals | float = 0.0) -> Reals:
    """Return the wave that comes next in a row of settings, with `swing` turns added to its phase."""
    height, turns, *cycles = islice(setting, 2 + len(position))
    for rate, x in zip(cycles, position, strict=True):
        turns += rate * x
    return height * cosine_and_sine(turns + swing)[0]


def _waves(block: Block, dim: int, with_rates: bool) -> Reals:
    position, result = block.position(dim, with_rates), Variable(block.constant(0), dim * with_rates)
    with block.each_setting() as setting:
        result.value += next_wave(setting, position)
    return result.value
