"""Parts of a cloud joined, and clear air cut out of them. Twin: shaders/clouds/carving.glsl."""

from collections.abc import Sequence

import numpy as np

from proc.checks import Floats
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder

_SHADER = "clouds/carving.glsl"
RAGGED = 0.9  # times the noise, in a clearing's radii: its wall lies from 0.73 to 1.63 of them out


class Union(Field):
    """The greatest of some fields."""

    dim = 3

    def __init__(self, parts: Sequence[Field]) -> None:
        self.parts = parts

    def _values(self, positions: Floats) -> Floats:
        return self._slopes(positions)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        values, gradients = self.parts[0]._slopes(positions)
        for part in self.parts[1:]:
            other, other_gradients = part._slopes(positions)
            greater = other > values
            values[greater], gradients[greater] = other[greater], other_gradients[greater]
        return values, gradients

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        result = glsl.term(self.parts[0], at)
        for part in self.parts[1:]:
            other = glsl.term(part, at)
            rise = glsl.floats(other.level - result.level)
            result = Term(glsl.call(_SHADER, "cloud_union", result.name, other.name, rise), result.level)
        return result


class Cleared(Field):
    """`inner`, but below zero in a ball around each of `centres`, whose wall `noise` makes ragged."""

    dim = 3

    def __init__(self, inner: Field, centres: Floats, radii: Floats, noise: Field) -> None:
        self._inner, self._centres, self._radii, self._noise = inner, centres, radii, noise
        self._texels = np.column_stack([centres - centres[0], radii]).astype(np.float32)

    def _values(self, positions: Floats) -> Floats:
        return self._slopes(positions)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        values, gradients = self._inner._slopes(positions)
        noise, noise_gradients = self._noise._slopes(positions)
        for centre, radius in zip(self._centres, self._radii, strict=True):
            away = positions - centre
            ranges = np.maximum(np.linalg.norm(away, axis=1), 1e-9)
            wall = ranges + radius * (RAGGED * noise - 1)
            cut = wall < values
            values[cut] = wall[cut]
            gradients[cut] = away[cut] / ranges[cut, None] + radius * RAGGED * noise_gradients[cut]
        return values, gradients

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        inner, noise = glsl.term(self._inner, at), glsl.term(self._noise, at)
        name = glsl.call(
            _SHADER,
            "cloud_cleared",
            at.name,
            inner.name,
            noise.name,
            glsl.floats(*(at.origin - self._centres[0])),
            glsl.floats(inner.level, noise.level, RAGGED),
            glsl.ints(glsl.table(self._texels), len(self._texels)),
        )
        return Term(name)
