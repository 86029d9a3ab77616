"""Integer hashes, and the tables that they index. Twin: shaders/noise/hash.glsl.

Any change here changes what users' seeds mean.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.jit import compiled

TABLE_BITS = 10
Table = NDArray[np.float32]

_WORD = 0xFFFFFFFF


@compiled
def mix(word: int) -> int:
    """Scramble 32 bits so that each one in flips about half of those out."""
    word &= _WORD
    word = ((word ^ (word >> 16)) * 0x7FEB352D) & _WORD
    word = ((word ^ (word >> 15)) * 0x846CA68B) & _WORD
    return word ^ (word >> 16)


@compiled
def entry(x: int, y: int, z: int, key: int, period: int) -> int:
    """Return the table row of a lattice cell. With a period above zero, the lattice repeats."""
    if period > 0:
        x, y, z = x % period, y % period, z % period
    return mix(x * 0x9E3779B1 + y * 0x85EBCA77 + z * 0xC2B2AE3D + key) >> (32 - TABLE_BITS)


def key_of(seed: int, stream: int = 0) -> int:
    """Return the hash key of a seed. Streams keep different uses of one seed independent."""
    return int(mix(mix(seed + 0x68E31DA4) + stream))


def uniform(seed: int, stream: int, count: int) -> Floats:
    """Return numbers in [0, 1) that, unlike NumPy's, no library update can change."""
    return _counted(key_of(seed, stream), count)


@compiled
def _counted(key: int, count: int) -> Floats:
    numbers = np.empty(count)
    for k in range(count):
        numbers[k] = mix(key + k * 0x9E3779B1) / 2.0**32
    return numbers


@cache
def directions(dim: int) -> Table:
    """Vectors of length just under one, in opposite pairs. Ten bits a component, so that they pack."""
    half = 2 ** (TABLE_BITS - 1)
    cube = 2 * uniform(dim, 1, 4 * half * dim).reshape(-1, dim) - 1
    lengths = np.sqrt(sum(cube[:, axis] * cube[:, axis] for axis in range(dim)))
    in_ball = (cube / lengths[:, None])[(lengths > 0.1) & (lengths < 1)][:half]
    table = np.zeros((2 * half, 4), np.float32)
    table[:, :dim] = np.trunc(np.concatenate([in_ball, -in_ball]) * 511.999) / 512
    return table


@cache
def offsets() -> Table:
    """Points of the unit cube, also of ten bits a component."""
    numbers = uniform(0, 2, 4 * 2**TABLE_BITS).reshape(-1, 4)
    return ((np.floor(numbers * 1024) + 0.5) / 1024).astype(np.float32)
