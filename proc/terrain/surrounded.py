"""One field inside a rectangle and another around it. Twin: shaders/terrain/surrounded.glsl."""

from collections.abc import Sequence

import numpy as np

from proc.checks import Floats
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder


class Surrounded(Field):
    """Exactly `inner` within `bounds`, and `outer` from `margin` beyond them."""

    dim = 2

    def __init__(self, inner: Field, outer: Field, bounds: Sequence[float], margin: float) -> None:
        self._inner, self._outer, self._margin, self.bounds = inner, outer, margin, tuple(bounds)
        self.reach = tuple((np.array(bounds) + margin * np.array([-1, -1, 1, 1])).tolist())  # of `inner`
        low, high = np.reshape(bounds, (2, 2))
        self._centre, self._half = (low + high) / 2, (high - low) / 2

    def _values(self, positions: Floats) -> Floats:
        return self._slopes(positions)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        local = positions - self._centre
        away = (local - np.clip(local, -self._half, self._half)) / self._margin
        t = np.minimum(np.linalg.norm(away, axis=1), 1.0)
        weight, rate = t * t * (3 - 2 * t), 6 * (1 - t)[:, None] * away / self._margin
        values, gradients = np.zeros(len(t)), np.zeros_like(positions)
        for field, share, change in ((self._inner, 1 - weight, -rate), (self._outer, weight, rate)):
            used = share > 0
            if used.any():
                part, slope = field._slopes(positions[used])
                values[used] += share[used] * part
                gradients[used] += share[used, None] * slope + change[used] * part[:, None]
        return values, gradients

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        shader = "terrain/surrounded.glsl"
        box = glsl.floats(*(at.origin[:2] - self._centre), *self._half)
        weight = glsl.call(shader, "surrounded_weight", at.name, box, glsl.floats(self._margin))
        inner, outer = (
            glsl.term(field, Place(glsl.call(shader, side, at.name, weight), at.origin, at.stretch))
            for field, side in ((self._inner, "surrounded_inside"), (self._outer, "surrounded_outside"))
        )
        rise = glsl.floats(outer.level - inner.level)
        return Term(glsl.call(shader, "surrounded", inner.name, outer.name, weight, rise), inner.level)
