"""Sums of octaves of another field."""

import operator
from functools import reduce

import numpy as np

from proc.checks import Floats, positive_number, whole_number
from proc.errors import InputError
from proc.field import Field
from proc.field.algebra import Affine
from proc.field.twin import Place, Term, TwinBuilder
from proc.noise.hashing import uniform

MAX_OCTAVES = 24  # float32 has no more bits to give

# Each octave is turned against the last, so that their lattices do not line up. The entries are
# rational, so no maths library has a say in what a seed means.
_TURN = {
    2: np.array([[4, -3], [3, 4]]) / 5,
    3: np.array([[1, -4, 8], [8, 4, 1], [-4, 7, 4]]) / 9,
}


class Fractal(Field):
    """A weighted mean of octaves of `base`, so it has the mean of `base` and stays in its range.

    The first octave is ``base(frequency * p)``. Each next one has `lacunarity` times the frequency
    and `persistence` times the weight. If `base` has a period and the lacunarity is a whole number,
    the sum repeats too.
    """

    def __init__(
        self,
        base: Field,
        octaves: int = 6,
        frequency: float = 1.0,
        *,
        persistence: float = 0.5,
        lacunarity: float = 2.0,
    ) -> None:
        if not isinstance(base, Field):
            raise InputError(f"Fractal's base must be a Field, such as Perlin(dim=2), not {base!r}.")
        self.base, self.dim = base, base.dim
        self.octaves = whole_number("octaves", octaves, 1, MAX_OCTAVES)
        self.frequency = positive_number("frequency", frequency)
        self.persistence = positive_number("persistence", persistence)
        self.lacunarity = positive_number("lacunarity", lacunarity)

        weights = self.persistence ** np.arange(self.octaves)
        shifts = 64 * uniform(0, 3, self.octaves * self.dim).reshape(-1, self.dim)
        shifts[0] = 0
        turn = np.eye(self.dim) if getattr(base, "period", None) else _TURN[self.dim]
        matrix, layers = self.frequency * np.eye(self.dim), []
        for weight, shift in zip(weights / weights.sum(), shifts, strict=True):
            layers.append(Affine(base, matrix, shift) * weight)
            matrix = self.lacunarity * turn @ matrix
        self._sum = reduce(operator.add, layers)

    def _values(self, positions: Floats) -> Floats:
        return self._sum._values(positions)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        return self._sum._slopes(positions)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return glsl.term(self._sum, at)
