"""Sums of octaves of another field."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial, reduce

import numpy as np

from proc.checks import Floats, finite_number, positive_number, whole_number
from proc.errors import InputError, suggestion
from proc.field import Field
from proc.field.algebra import Affine, Constant
from proc.field.twin import Place, Term, TwinBuilder
from proc.noise.base import MAX_PERIOD, Delegating, Noise, per_axis, strength
from proc.noise.forms import FORMS, Fold, Folded
from proc.noise.hashing import uniform
from proc.noise.lattice import LatticeNoise
from proc.noise.octaves import Octave

MAX_OCTAVES = 24  # float32 has no more bits to give
MAX_WARP = 100.0

_MAX_POWER = 30  # of ten, in the frequency or weight of an octave: float32 ends soon after
_WARP_OCTAVES = 3  # finer ones would shred the pattern, where these bend it
_OWN_SHIFTS, _WARP_SHIFTS = 3, 30  # streams of random numbers
# Each octave is turned against the last, so that their lattices do not line up. The entries are
# rational, so no maths library has a say in what a seed means.
_TURN = {
    1: np.eye(1),
    2: np.array([[4, -3], [3, 4]]) / 5,
    3: np.array([[1, -4, 8], [8, 4, 1], [-4, 7, 4]]) / 9,
    4: np.array([[2, -4, -5, -6], [4, 2, -6, 5], [5, 6, 2, -4], [6, -5, 4, 2]]) / 9,
}


class Fractal(Delegating):
    """A weighted mean of octaves of `base`, so it has the mean of `base` and stays in its range.

    The first octave is ``base(frequency * p)``. Each next one has `lacunarity` times the frequency
    and `persistence` times the weight. If `base` has a period and the lacunarity is a whole number,
    the sum repeats too.

    The other options need a noise as the base. The forms "turbulence" and "ridged" fold each octave
    about its mean, into creases or crests, and lie in [0, 1]. `warp` displaces positions by more
    of the same noise, up to that many first-octave cells. `period` makes the sum repeat after that
    distance, and no octave sooner: one number, or one or None for each axis.
    """

    def __init__(
        self,
        base: Field,
        octaves: int = 6,
        frequency: float = 1.0,
        *,
        persistence: float = 0.5,
        lacunarity: float = 2.0,
        form: str = "fbm",
        warp: float = 0.0,
        period: float | Sequence[float | None] | None = None,
    ) -> None:
        if not isinstance(base, Field):
            raise InputError(f"Fractal's base must be a Field, such as Perlin(dim=2), not {base!r}.")
        self.base, self.dim = base, base.dim
        self.octaves = whole_number("octaves", octaves, 1, MAX_OCTAVES)
        self.frequency = positive_number("frequency", frequency)
        self.persistence = positive_number("persistence", persistence)
        self.lacunarity = positive_number("lacunarity", lacunarity)
        self.form, self.warp_amount = form, finite_number("warp", warp)
        sides = [
            None if x is None else positive_number("period", x) for x in per_axis("period", period, self.dim)
        ]
        self.period = sides[0] if len(set(sides)) == 1 else tuple(sides)
        self._sides = sides
        self._check()
        self._fold = FORMS[form]
        self._octaves = self._laid_out(self.octaves, _OWN_SHIFTS)
        self._cpu = self._faded(0.0)

    def _check(self) -> None:
        if not isinstance(self.form, str) or self.form not in FORMS:
            hint = (
                "Set warp, which bends any form."
                if self.form == "warped"
                else suggestion(str(self.form), FORMS)
            )
            raise InputError(f'There is no form "{self.form}". {hint}')
        if not 0 <= self.warp_amount <= MAX_WARP:
            raise InputError(f"warp must be from 0 to {MAX_WARP:g}, not {self.warp_amount:g}.")
        if (self.form != "fbm" or self.warp_amount or self.period) and not isinstance(self.base, Noise):
            raise InputError(
                "With a form, warp or period, Fractal's base must be a noise itself, such as Perlin(dim=2). "
                "Scale or remap the sum instead."
            )
        steps, first = self.octaves - 1, math.log10(self.frequency)
        if max(abs(first), abs(first + steps * math.log10(self.lacunarity))) > _MAX_POWER:
            raise InputError(
                f"The frequency of each octave must be from 1e-{_MAX_POWER} to 1e{_MAX_POWER}; "
                f"the last is {self.frequency:g} x {self.lacunarity:g}^{steps}."
            )
        if any(side and not 1e-6 <= side * self.frequency <= 1e15 for side in self._sides):
            raise InputError(
                f"period must be from 1e-6 to 1e15 cells of the first octave, not {self.period}."
            )
        if steps * math.log10(self.persistence) > _MAX_POWER:
            raise InputError(f"persistence must be far smaller than {self.persistence:g}; 0.5 is usual.")

    def _laid_out(self, count: int, stream: int) -> list[Octave]:
        weights = self.persistence ** np.arange(count)
        shifts = 64 * uniform(0, stream, count * self.dim).reshape(-1, self.dim)
        if stream == _OWN_SHIFTS:
            shifts[0] = 0
        turn = np.eye(self.dim) if self.period or getattr(self.base, "period", None) else _TURN[self.dim]
        matrix, octaves = self.frequency * np.eye(self.dim), []
        for weight, shift in zip(weights / weights.sum(), shifts, strict=True):
            octaves.append(Octave(*self._tiled(matrix), shift, weight))
            matrix = self.lacunarity * turn @ matrix
        return octaves

    def _tiled(self, matrix: Floats) -> tuple[Field, Floats]:
        """Return the noise of an octave, and its frequencies rounded so that it fits the period."""
        if not self.period or not isinstance(self.base, Noise):
            return self.base, matrix
        step, frequencies = self.base._step, np.diag(matrix).copy()
        periods: list[int | None] = [None] * self.dim
        for axis, side in enumerate(self._sides):
            if side is not None:
                steps = max(side * frequencies[axis] / step, 1)
                repeats = math.ceil(steps / (MAX_PERIOD // step))
                periods[axis] = cells = step * round(steps / repeats)
                frequencies[axis] = cells * repeats / side
        return self.base._with_period(periods), np.diag(frequencies)

    def _assembled(self, summing: Callable[[list[Octave], Fold | None], Field]) -> Field:
        result = summing(self._octaves, self._fold)
        if not self.warp_amount or not isinstance(self.base, Noise):
            return result
        count, reach = min(self.octaves, _WARP_OCTAVES), self.warp_amount / self.frequency / self.base._reach
        moves = [summing(self._laid_out(count, _WARP_SHIFTS + axis), None) for axis in range(self.dim)]
        return result.warp(*[(move - self.base._mean) * reach for move in moves])

    def _faded(self, footprint: float) -> Field:
        """Return on the CPU what the twin gives for a pixel of this width, if the base is a noise."""
        return self._assembled(partial(_for_cpu, footprint=footprint))

    @cached_property
    def _for_shader(self) -> Field:
        return self._assembled(_one_by_one)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return glsl.term(self._for_shader, at)


def _one_by_one(octaves: list[Octave], fold: Fold | None) -> Field:
    shaped = cache(lambda noise: noise if fold is None else Folded(noise, fold))
    return reduce(operator.add, [Affine(shaped(o.noise), o.matrix, o.shift) * o.weight for o in octaves])


def _for_cpu(octaves: list[Octave], fold: Fold | None, footprint: float) -> Field:
    first = octaves[0].noise
    if footprint == 0:
        return first._summed(octaves, fold) if isinstance(first, LatticeNoise) else _one_by_one(octaves, fold)
    widths = [footprint * np.linalg.norm(octave.matrix, 2) for octave in octaves]
    if fold is None and not isinstance(first, LatticeNoise):  # each of its waves fades by itself
        faded = [o._replace(noise=o.noise._faded(width)) for o, width in zip(octaves, widths, strict=True)]
        return _one_by_one(faded, None)
    seen, level = [], 0.0
    for octave, width in zip(octaves, widths, strict=True):
        kept = strength(width * octave.noise._pitch)
        if kept > 0:
            seen.append(octave._replace(weight=octave.weight * kept))
        if kept < 1:
            level += (
                octave.weight
                * (1 - kept)
                * (first._mean if fold is None else Folded(octave.noise, fold).mean)
            )
    return _for_cpu(seen, fold, 0.0) + level if seen else Constant(level, first.dim)
