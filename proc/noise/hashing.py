"""Integer hashes, and the tables that they index. Twin: shaders/noise/hash.glsl.

Any change here changes what users' seeds mean.
"""

import math
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats

TABLE_BITS = 10
Table = NDArray[np.float32]

#: A cell's hash is that of its key plus its coordinates times these.
SPREAD = (0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F)

_WORD = 0xFFFFFFFF
_Bits = TypeVar("_Bits", bound=Any)


def mix(word: _Bits) -> _Bits:
    """Scramble 32 bits so that each one in flips about half of those out.

    It takes anything whose arithmetic wraps at 32 bits: an array of uint32, or `lanes.Words`.
    """
    word = (word ^ (word >> 16)) * 0x7FEB352D
    word = (word ^ (word >> 15)) * 0x846CA68B
    return word ^ (word >> 16)


def key_of(seed: int, stream: int = 0) -> int:
    """Return the hash key of a seed. Streams keep different uses of one seed independent."""
    word = np.array([(int(seed) + 0x68E31DA4) & _WORD], np.uint32)
    return int(mix(mix(word) + (int(stream) & _WORD))[0])


def uniform(seed: int, stream: int, count: int) -> Floats:
    """Return numbers in [0, 1) that, unlike NumPy's, no library update can change."""
    return mix(np.arange(count, dtype=np.uint32) * SPREAD[0] + key_of(seed, stream)) / 2.0**32


def normal(seed: int, stream: int, shape: tuple[int, ...]) -> Floats:
    """Return standard normal numbers. Hashed twice, or long runs of two seeds could overlap."""
    from scipy.special import ndtri

    key = key_of(seed, stream)
    words = mix(mix(np.arange(math.prod(shape), dtype=np.uint32) + key) ^ key_of(key))
    numbers = (words + 0.5) / 2.0**32
    return ndtri(numbers, out=numbers).reshape(shape)


@cache
def directions(dim: int) -> Table:
    """Vectors of length just under one, in opposite pairs. Ten bits a component: exact in float32.

    In 1D there would be only two, so those are spread over [-1, 1].
    """
    if dim == 1:
        return directions(3) * np.array([1, 0, 0, 0], np.float32)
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
