"""Turbulence and ridges: a noise folded about its mean. Twin: shaders/noise/fold.glsl."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from proc.checks import Floats
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder
from proc.noise.base import Noise
from proc.noise.hashing import uniform

_SAMPLES, _SAMPLED_SPAN = 1 << 14, 4099.0  # they find a mean to 0.002


class Fold(NamedTuple):
    """``level + linear f + square f^2``, where f runs from 0 at a noise's mean to 1 at its furthest."""

    level: float
    linear: float
    square: float


FORMS = {"fbm": None, "turbulence": Fold(0, 1, 0), "ridged": Fold(1, -2, 1)}


class Folded(Field):
    def __init__(self, noise: Noise, fold: Fold) -> None:
        self._noise, self._fold, self.dim = noise, fold, noise.dim

    @cached_property
    def mean(self) -> float:
        positions = _SAMPLED_SPAN * uniform(0, 4, _SAMPLES * self.dim).reshape(-1, self.dim)
        return float(self._values(positions).mean())

    def _curve(self, values: Floats) -> tuple[Floats, Floats]:
        (level, linear, square), reach = self._fold, self._noise._reach
        offsets = (values - self._noise._mean) / reach
        f = np.minimum(np.abs(offsets), 1)
        return level + f * (linear + square * f), (f < 1) * np.sign(offsets) * (
            linear + 2 * square * f
        ) / reach

    def _values(self, positions: Floats) -> Floats:
        return self._curve(self._noise._values(positions))[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        values, gradients = self._noise._slopes(positions)
        folded, rates = self._curve(values)
        return folded, gradients * rates[:, None]

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        noise, (level, linear, square), shader = self._noise, self._fold, "noise/fold.glsl"
        fading = glsl.floats(self.mean - level, noise._pitch)
        whole = glsl.call(shader, "fold_position", at.name, fading, returns=at.position_type)
        inner = glsl.term(noise, Place(whole, at.origin, at.stretch))
        shape = glsl.floats(noise._mean - inner.level, 1 / noise._reach, linear, square)
        name = glsl.call(shader, "fold_result", inner.name, at.name, shape, fading, returns=at.result_type)
        return Term(name, level)
