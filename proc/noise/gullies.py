"""Ridges and gullies that run down a given slope and branch. Twin: shaders/noise/gullies.glsl.

An octave is a wave across the direction of flow, with a random phase at each lattice point. Where
the phases of neighbours disagree, a ridge forks or ends. The flanks of each octave then turn the
flow, so that the next octave's gullies run down into it.
"""

import math
from itertools import islice

import numpy as np

from proc.checks import Floats
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder
from proc.noise.hashing import SPREAD, key_of, offsets
from proc.noise.kernels import Block, Variable
from proc.noise.lanes import Reals, cosine_and_sine, dot, total
from proc.noise.program import Program
from proc.noise.site import Site

GULLY_DEPTH = 0.105  # over the width: with the next, the proportions of an eroded mountainside
GULLY_PERSISTENCE = 0.43

_WAVE = 0.8  # cycles for each lattice cell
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
        # Each octave hashes a plane of its own in the 3D lattice.
        rows = [(2**k / size, depth * persistence**k, self._key + k * SPREAD[2]) for k in range(octaves)]
        self._program = Program(_gullies, (), 2, np.array(rows).reshape(-1, 3), offsets())

    def _values(self, positions: Floats) -> Floats:
        flow = [slope._values(positions) for slope in self._slope]
        return self._program._values(np.column_stack([positions, *flow]))

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        flow, rates = zip(*(slope._slopes(positions) for slope in self._slope), strict=True)
        return self._program._slopes(np.column_stack([positions, *flow, *rates]))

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


def _gullies(block: Block, with_rates: bool) -> Reals:
    """The columns are x, y, the slope's two parts and, with rates, the gradient of each of those."""
    axes = 2 * with_rates
    position = block.position(2, with_rates)
    flow = [
        Variable(block.column(2 + k).varying({a: block.column(4 + 2 * k + a) for a in range(axes)}), axes)
        for k in range(2)
    ]
    height = Variable(block.constant(0), axes)
    with block.each_setting() as setting:
        frequency, depth, key = islice(setting, 3)
        east, north = (part.value for part in flow)
        across = _softly_normalised([north * -1, east], _GENTLE)
        site = Site(block, [x * frequency for x in position], key, None)
        c, s = _softly_normalised(_wave(site, across), _SOFT)
        profile = c * (0.7 + 0.3 * c.power(4))  # sharper than a cosine
        height.value += depth * dot(across, across) * profile
        flow[0].value, flow[1].value = east + _STEER * s * north, north - _STEER * s * east
    return height.value


def _wave(site: Site, across: list[Reals]) -> list[Reals]:
    """The cosine and sine of one octave."""
    upper = [t * t * (3 - 2 * t) for t in site.within]
    shares = []
    for side in site.corners:
        (phase,) = site.block.entry(site.hash(side)).parts(1)
        turns = _WAVE * dot(site.away(side), across) + phase
        u, v = (weight if far else 1 - weight for weight, far in zip(upper, side, strict=True))
        shares.append([u * v * part for part in cosine_and_sine(turns)])
    return [total(part) for part in zip(*shares, strict=True)]


def _softly_normalised(vector: list[Reals], soft: float) -> list[Reals]:
    scale = (dot(vector, vector) + soft**2).sqrt().inverse()
    return [part * scale for part in vector]
