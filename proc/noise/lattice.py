"""What the noises that hash the cells of a unit lattice have in common."""

from abc import abstractmethod

import numpy as np

from proc.checks import Floats, seed_number, whole_number
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder
from proc.jit import Kernel, in_parallel
from proc.noise.hashing import Table, key_of

_MAX_PERIOD = 2**16


class LatticeNoise(Field):
    _name: str  # of the shader, whose functions are that name and the dimension
    _stream: int

    def __init__(self, dim: int = 2, seed: int = 0, *, period: int | None = None) -> None:
        self.dim = whole_number("dim", dim, 2, 3)
        self.seed = seed_number(seed)
        self.period = None if period is None else whole_number("period", period, 1, _MAX_PERIOD)
        self._key = key_of(self.seed, self._stream)

    @abstractmethod
    def _kernel(self) -> tuple[Kernel, Table]:
        """Return the loop that fills rows of (value, gradient), and the table that it reads."""

    def _values(self, positions: Floats) -> Floats:
        return self._slopes(positions)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        kernel, table = self._kernel()
        values, gradients = np.empty(len(positions)), np.empty_like(positions)
        in_parallel(kernel, len(positions), positions, table, self._key, self.period or 0, values, gradients)
        return values, gradients

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        glsl.grain(at, 1.0)
        cell = np.floor(at.origin)
        name = glsl.call(
            f"noise/{self._name}.glsl",
            f"{self._name}{self.dim}",
            at.name,
            glsl.floats(*(at.origin - cell)),
            glsl.ints(*(cell % self.period if self.period else cell)),
            glsl.ints(glsl.table(self._kernel()[1]), self._key, self.period or 0),
        )
        return Term(name)
