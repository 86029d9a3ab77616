"""What the noises that hash the cells of a unit lattice have in common."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder
from proc.noise.base import Noise, strength
from proc.noise.forms import Fold
from proc.noise.hashing import Table, key_of
from proc.noise.lanes import Reals
from proc.noise.octaves import Octave, OctaveSum
from proc.noise.site import Site


class LatticeNoise(Noise):
    """Its twin is the function NAME_noise in shaders/noise/NAME.glsl."""

    _shortcuts: tuple[int, ...] = ()  # dimensions with a faster twin of their own, such as perlin3

    @staticmethod
    @abstractmethod
    def _formula(site: Site, setting: Reals) -> Reals:
        """Return the noise at a site."""

    @property
    def _table(self) -> Table | None:
        return None

    @property
    def _setting(self) -> int:
        """A number of its own, for the formula and the twin."""
        return 0

    @property
    def _turns(self) -> int:
        """Of the loops in its twin."""
        return 2**self.dim

    @cached_property
    def _key(self) -> int:
        return key_of(self.seed, self._stream)

    @cached_property
    def _cpu(self) -> Field:  # type: ignore[override]
        return self._summed([Octave(self, np.eye(self.dim), np.zeros(self.dim), 1.0)], None)

    def _summed(self, octaves: Sequence[Octave], fold: Fold | None) -> Field:
        return OctaveSum(octaves, fold)

    def _faded(self, footprint: float) -> Field:
        kept = float(strength(footprint * self._pitch))
        return self * kept + self._mean * (1 - kept)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        glsl.grain(at, 1 / self._pitch)
        glsl.loops(self._turns)
        origin = at.origin[: self.dim]
        cell = self._step * np.floor(origin / self._step)
        wrapped = [
            start % period if period else start for start, period in zip(cell, self._periods, strict=True)
        ]
        table, shader = self._table, f"noise/{self._name}.glsl"
        address = 0 if table is None else glsl.table(table)
        lattice = glsl.ints(address, self._key, self._setting, self._periods[0])
        # What is literal, or the same along each axis, costs the shader less.
        if isinstance(self.period, tuple):
            period = glsl.ints(*self._periods)
        else:
            period = f"{lattice}.w * lattice_axes({self.dim})" if self.period else "ivec4(0)"
        arguments = glsl.floats(*(origin - cell)), glsl.ints(*wrapped), lattice, period
        if self.dim in self._shortcuts:
            return Term(glsl.call(shader, f"{self._name}{self.dim}", at.name, *arguments))
        position = glsl.widened(at)
        name = glsl.call(
            shader, f"{self._name}_noise", str(self.dim), position, *arguments, returns="Result4"
        )
        return Term(glsl.fitted(at, name))
