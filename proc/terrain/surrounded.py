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
        self.inner, self.outer, self.margin, self.bounds = inner, outer, margin, tuple(bounds)
        low, high = np.reshape(bounds, (2, 2))
        self.centre, self.half = (low + high) / 2, (high - low) / 2

    def _values(self, positions: Floats) -> Floats:
        return self._slopes(positions)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        local = positions - self.centre
        away = (local - np.clip(local, -self.half, self.half)) / self.margin
        t = np.minimum(np.linalg.norm(away, axis=1), 1.0)
        weight, rate = t * t * (3 - 2 * t), 6 * (1 - t)[:, None] * away / self.margin
        values, gradients = np.zeros(len(t)), np.zeros_like(positions)
        for field, share, change in ((self.inner, 1 - weight, -rate), (self.outer, weight, rate)):
            used = share > 0
            if used.any():
                part, slope = field._slopes(positions[used])
                values[used] += share[used] * part
                gradients[used] += share[used, None] * slope + change[used] * part[:, None]
        return values, gradients

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        shader = "terrain/surrounded.glsl"
        box = glsl.floats(*(at.origin[:2] - self.centre), *self.half)
        weight = glsl.call(shader, "surrounded_weight", at.name, box, glsl.floats(self.margin))
        inner, outer = (
            glsl.term(field, Place(glsl.call(shader, side, at.name, weight), at.origin, at.stretch))
            for field, side in ((self.inner, "surrounded_inside"), (self.outer, "surrounded_outside"))
        )
        rise = glsl.floats(outer.level - inner.level)
        return Term(glsl.call(shader, "surrounded", inner.name, outer.name, weight, rise), inner.level)


def remapped(height: Field, inputs: Floats, outputs: Floats) -> Field:
    """Remap each side of a Surrounded field alone, so that it stays one."""
    if not isinstance(height, Surrounded):
        return height.remap(inputs, outputs)
    inner, outer = (field.remap(inputs, outputs) for field in (height.inner, height.outer))
    return Surrounded(inner, outer, height.bounds or (), height.margin)
