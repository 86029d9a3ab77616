"""Octaves of a lattice noise, summed in one kernel: positions are read and values written once."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from proc.checks import Floats
from proc.noise.forms import Fold
from proc.noise.kernels import Block, Variable
from proc.noise.lanes import Reals, dot
from proc.noise.program import Program
from proc.noise.site import Site


class Octave(NamedTuple):
    """``weight * noise(matrix @ p + shift)``."""

    noise: Any
    matrix: Floats
    shift: Floats
    weight: float


class OctaveSum(Program):
    """The noises differ only in their periods."""

    def __init__(self, octaves: Sequence[Octave], fold: Fold | None) -> None:
        first = octaves[0].noise
        tiled = any(octave.noise.period for octave in octaves)
        rows = [
            [
                *np.column_stack([shift, matrix]).ravel(),
                noise._key,
                *(noise._periods if tiled else ()),
                noise._setting,
                *(() if fold is None else (noise._mean, 1 / noise._reach, *fold)),
                weight,
            ]
            for noise, matrix, shift, weight in octaves
        ]
        constants = (type(first)._formula, first.dim, tiled, fold is not None)
        super().__init__(_octaves, constants, first.dim, np.array(rows), first._table)


def _octaves(
    block: Block, noise: Callable[..., Reals], dim: int, tiled: bool, folded: bool, with_rates: bool
) -> Reals:
    position = block.position(dim, False)
    result = Variable(block.constant(0), dim * with_rates)
    with block.each_setting() as setting:
        moved, matrix = [], []
        for axis in range(dim):
            coordinate, *row = islice(setting, 1 + dim)
            for factor, x in zip(row, position, strict=True):
                coordinate += factor * x
            # Rates along the octave's own axes are mostly zero or one, which saves half the work.
            moved.append(coordinate.varying({axis: 1} if with_rates else {}))
            matrix.append(row)
        site = Site(block, moved, next(setting), list(islice(setting, dim)) if tiled else None)
        value = noise(site, next(setting))
        if folded:
            mean, scale, level, linear, square = islice(setting, 5)
            f = abs((value - mean) * scale).at_most(1)
            value = level + f * (linear + square * f)
        share = next(setting) * value
        own = [share.rates[axis] for axis in range(dim * with_rates)]
        rates = {axis: dot(own, (row[axis] for row in matrix)) for axis in range(len(own))}
        result.value += share.varying(rates)
    return result.value
