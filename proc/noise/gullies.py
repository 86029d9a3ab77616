"""Ridges and gullies that run down a given slope and branch. Twin: shaders/noise/gullies.glsl.

An octave is a wave across the direction of flow, with a random phase at each lattice point. Where
the phases of neighbours disagree, a ridge forks or ends. The flanks of each octave then turn the
flow, so that the next octave's gullies run down into it.
"""

import math

import numpy as np

from proc.checks import Floats
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder
from proc.jit import compiled, in_parallel
from proc.noise.hashing import Table, entry, key_of, offsets

GULLY_DEPTH = 0.105  # over the width: with the next, the proportions of an eroded mountainside
GULLY_PERSISTENCE = 0.43

_WAVE = 0.8 * 2 * math.pi  # radians for each lattice cell
_GENTLE = 0.36  # the slope at which gullies have half their depth
_STEER = 0.55  # the tangent of the angle by which an octave's flanks turn the flow
_SOFT = 0.25  # keeps the wave from being blown up to full height where the phases cancel
_FINEST_M = 3.0


def gully_octaves(size: float) -> int:
    """Return the octaves that take gullies from `size` down to a few metres, or further on a small site."""
    return min(max(round(math.log2(size / _FINEST_M)), 6), 10)


class Gullies(Field):
    """`slope` is the (east, north) gradient to follow, and `size` the cell of the first octave.

    That octave is `depth` deep from the mean, and each finer one `persistence` times the last.
    """

    dim = 2

    def __init__(
        self,
        slope: tuple[Field, Field],
        size: float,
        depth: float,
        octaves: int,
        persistence: float,
        seed: int,
    ) -> None:
        self._slope, self._octaves, self._key = slope, octaves, key_of(seed, 12)
        self._shape = (1 / size, depth, persistence)

    def _values(self, positions: Floats) -> Floats:
        return self._slopes(positions)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        flow = np.column_stack([part for slope in self._slope for part in slope._slopes(positions)])
        out = np.empty((len(positions), 3))
        in_parallel(
            _gullies, len(out), positions, flow, offsets(), self._key, self._octaves, self._shape, out
        )
        return out[:, 0].copy(), out[:, 1:]

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        frequency = self._shape[0]
        glsl.grain(at, 0.05 / frequency)  # an error in one octave grows in those that it steers
        east, north = (glsl.term(slope, at) for slope in self._slope)
        origin = at.origin[:2] * frequency
        name = glsl.call(
            "noise/gullies.glsl",
            "gullies",
            at.name,
            east.name,
            north.name,
            glsl.floats(*(origin - np.floor(origin)), east.level, north.level),
            glsl.floats(*self._shape),
            glsl.ints(*np.floor(origin), self._octaves),
            glsl.ints(glsl.table(offsets()), self._key),
        )
        return Term(name)


@compiled
def _gullies(
    start: int,
    stop: int,
    points: Floats,
    flows: Floats,
    table: Table,
    key: int,
    octaves: int,
    shape: tuple[float, float, float],
    out: Floats,
) -> None:
    """Plane vectors are complex here; a name ending in _x or _y is a derivative along that axis."""
    for n in range(start, stop):
        flow = complex(flows[n, 0], flows[n, 3])
        flow_x, flow_y = complex(flows[n, 1], flows[n, 4]), complex(flows[n, 2], flows[n, 5])
        frequency, depth, persistence = shape
        out[n] = 0.0
        for octave in range(octaves):
            across, across_x, across_y = _softly_normalised(1j * flow, 1j * flow_x, 1j * flow_y, _GENTLE**2)
            x, y = points[n, 0] * frequency, points[n, 1] * frequency
            cx, cy = math.floor(x), math.floor(y)
            x, y = x - cx, y - cy
            u, du = x * x * (3 - 2 * x), 6 * x * (1 - x) * frequency
            v, dv = y * y * (3 - 2 * y), 6 * y * (1 - y) * frequency
            wave = wave_x = wave_y = 0j
            for j in range(2):
                wy, ry = (v, dv) if j else (1 - v, -dv)
                for i in range(2):
                    wx, rx = (u, du) if i else (1 - u, -du)
                    away = complex(x - i, y - j)
                    phase = table[entry(cx + i, cy + j, octave, key, 0), 0]
                    angle = _WAVE * _dot(away, across) + 2 * math.pi * phase
                    turn = complex(math.cos(angle), math.sin(angle))
                    rate = 1j * wx * wy * _WAVE
                    wave += wx * wy * turn
                    wave_x += turn * (rx * wy + rate * (frequency * across.real + _dot(away, across_x)))
                    wave_y += turn * (wx * ry + rate * (frequency * across.imag + _dot(away, across_y)))
            wave, wave_x, wave_y = _softly_normalised(wave, wave_x, wave_y, _SOFT**2)
            c, steep = wave.real, _dot(across, across)
            profile, rise = c * (0.7 + 0.3 * c**4), 0.7 + 1.5 * c**4  # sharper than a cosine
            out[n, 0] += depth * steep * profile
            out[n, 1] += depth * (steep * rise * wave_x.real + 2 * _dot(across, across_x) * profile)
            out[n, 2] += depth * (steep * rise * wave_y.real + 2 * _dot(across, across_y) * profile)
            steer = 1 - 1j * _STEER * wave.imag
            flow_x = flow_x * steer - 1j * _STEER * wave_x.imag * flow
            flow_y = flow_y * steer - 1j * _STEER * wave_y.imag * flow
            flow *= steer
            frequency, depth = 2 * frequency, persistence * depth


@compiled
def _dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@compiled
def _softly_normalised(
    a: complex, a_x: complex, a_y: complex, floor: float
) -> tuple[complex, complex, complex]:
    scale = 1 / math.sqrt(_dot(a, a) + floor)
    unit = a * scale
    return unit, (a_x - unit * _dot(unit, a_x)) * scale, (a_y - unit * _dot(unit, a_y)) * scale
