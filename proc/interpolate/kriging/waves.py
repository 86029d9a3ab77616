"""A sum of plane waves. Twin: shaders/interpolate/waves.glsl.

Frequencies are whole numbers of cycles in 2^32 steps. A shader then finds each phase at any origin
exactly, by integer products that wrap around.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder, padded
from proc.interpolate.kriging.system import PAIRS_PER_PIECE
from proc.jit import compiled_fast, in_parallel
from proc.noise.hashing import key_of, uniform

_PHASES = 2  # the stream of a key that they come from
_BLOCK = 1024  # rows or columns of a grid at a time
_GRAIN = 64  # steps
_SINE = tuple((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(8, -1, -1))


class Waves(Field):
    """The sum of ``amplitude * cos(2 pi (frequency . (p - centre) + phase))``; `key` gives the phases."""

    def __init__(self, frequencies: Floats, amplitudes: Floats, centre: Floats, key: int) -> None:
        self.dim = len(centre)
        self._centre, self._amplitudes, self._key = centre, amplitudes, key
        self._steps = 0.49 / np.abs(frequencies).max(axis=0)
        self._cycles = np.rint(frequencies * self._steps * 2.0**32)
        self._frequencies = np.zeros((3, len(amplitudes)))
        self._frequencies[: self.dim] = (self._cycles / (self._steps * 2.0**32)).T
        self._phases = uniform(key, _PHASES, len(amplitudes))

    def _sum(self, positions: Floats, amplitudes: Floats, phases: Floats) -> Floats:
        result, least = np.empty(len(positions)), PAIRS_PER_PIECE // len(phases) + 1
        arguments = (positions - self._centre, self._frequencies, amplitudes, phases, result)
        in_parallel(_cosines, len(result), *arguments, least=least)
        return result

    def _values(self, positions: Floats) -> Floats:
        return self._sum(positions, self._amplitudes, self._phases)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        rates = 2 * math.pi * self._frequencies[: self.dim] * self._amplitudes
        slopes = [self._sum(positions, rate, self._phases + 0.25) for rate in rates]
        return self._values(positions), np.column_stack(slopes)

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        """A wave is a product of one factor for each axis, so a grid is a product of matrices."""
        x, y, z = (
            *(axis - middle for axis, middle in zip(axes, self._centre, strict=True)),
            np.zeros(1),
        )[:3]
        east, north, up = self._frequencies
        result = np.empty((len(z), len(y), len(x)))
        for left in range(0, len(x), _BLOCK):
            columns = _turns(-np.outer(x[left : left + _BLOCK], east)).view(np.float64)
            for top in range(0, len(y), _BLOCK):
                rows = _turns(np.outer(y[top : top + _BLOCK], north))
                for level, height in zip(result, z, strict=True):
                    lifted = rows * (self._amplitudes * _turns(height * up + self._phases))
                    level[top : top + _BLOCK, left : left + _BLOCK] = lifted.view(np.float64) @ columns.T
        return result if self.dim == 3 else result[0]

    @cached_property
    def _texels(self) -> NDArray[np.int32]:
        texels = np.zeros((len(self._phases), 4), np.int32)
        texels[:, : self.dim] = self._cycles
        texels[:, 3] = self._amplitudes.astype(np.float32).view(np.int32)
        return texels

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        glsl.grain(at, _GRAIN * float(self._steps.max()))
        per_unit = padded(1 / self._steps)
        origin = (at.origin - padded(self._centre)) * per_unit
        name = glsl.call(
            "interpolate/waves.glsl",
            "plane_waves",
            at.name,
            glsl.floats(*per_unit),
            glsl.floats(*(origin - np.floor(origin))),
            glsl.ints(*np.floor(origin)),
            glsl.ints(glsl.table(self._texels), len(self._texels), key_of(self._key, _PHASES)),
        )
        return Term(name)


def _turns(cycles: Floats) -> NDArray[np.complex128]:
    return np.exp(2j * math.pi * (cycles - np.rint(cycles)))


@compiled_fast
def _cosines(
    start: int, stop: int, points: Floats, frequencies: Floats, sizes: Floats, phases: Floats, out: Floats
) -> None:
    """The cosine is 1 - 2 sin^2 of half the angle, by a series, since that vectorises."""
    east, north, up = frequencies[0], frequencies[1], frequencies[2]
    a, b, c, d, e, f, g, h, i = _SINE
    for n in range(start, stop):
        x, y, z = points[n, 0], points[n, 1], points[n, 2] if points.shape[1] == 3 else 0.0
        total = 0.0
        for k in range(len(phases)):
            t = east[k] * x + north[k] * y + up[k] * z + phases[k]
            t -= np.rint(t)
            s = t * t
            sine = t * (i + s * (h + s * (g + s * (f + s * (e + s * (d + s * (c + s * (b + s * a))))))))
            total += sizes[k] * (1.0 - 2.0 * sine * sine)
        out[n] = total
