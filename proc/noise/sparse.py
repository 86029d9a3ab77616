"""Sparse convolution (Stam 4.3.7). Twin: shaders/noise/sparse.glsl."""

import math

from proc.checks import whole_number
from proc.noise.base import Period
from proc.noise.hashing import SPREAD, mix
from proc.noise.kernels import Variable
from proc.noise.lanes import Reals, dot
from proc.noise.lattice import LatticeNoise
from proc.noise.site import Site

MAX_IMPULSES = 64


class SparseConvolution(LatticeNoise):
    """Round kernels (1 - r^2)^3 of random sign, at `impulses` random places in each unit cell.

    The mean is 0 and the variance 1. The correlation is that of the kernel with itself: the same in
    all directions, and zero from two units on. More impulses make the values more nearly Gaussian.
    With `period`, it repeats after that many units: one number, or one or None for each axis.
    """

    _name, _stream, _options, _reach = "sparse", 22, ("impulses",), 3.0

    def __init__(self, dim: int = 2, seed: int = 0, *, impulses: int = 6, period: Period = None) -> None:
        super().__init__(dim, seed, period=period)
        self.impulses = whole_number("impulses", impulses, 1, MAX_IMPULSES)

    @property
    def _setting(self) -> int:
        return self.impulses

    @property
    def _turns(self) -> int:
        return 3**self.dim * (self.impulses + 2)

    @staticmethod
    def _formula(site: Site, setting: Reals) -> Reals:
        impulses, dim = setting, site.dim
        bits = 10 if dim < 4 else 7  # of a hash, for each axis; its top bit is the sign
        result = Variable(site.block.constant(0), site.axes)
        with site.neighbours() as cells, site.block.counting(impulses) as impulse:
            for first, away in cells:
                word = mix(first + impulse.words() * SPREAD[0])
                offset = [
                    x - 0.5 / 2**bits - word.bits(k * bits, bits) * 2.0**-bits for k, x in enumerate(away)
                ]
                near = (1 - dot(offset, offset)).at_least(0)
                result.value += (1 - 2 * word.bits(31, 1)) * near.power(3)
        energy = math.pi ** (dim / 2) * math.gamma(7) / math.gamma(7 + dim / 2)  # the integral of its square
        return result.value * (impulses * energy).sqrt().inverse()
