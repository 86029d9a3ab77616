"""Gradient noise. Twin: shaders/noise/perlin.glsl."""

import math
from collections.abc import Sequence

from proc.field import Field
from proc.noise.bricks import Bricks
from proc.noise.forms import Fold
from proc.noise.hashing import Table, directions
from proc.noise.lanes import Reals, dot
from proc.noise.lattice import LatticeNoise
from proc.noise.octaves import Octave
from proc.noise.site import Site


class Perlin(LatticeNoise):
    """Planes of random slope through the integer points, blended by a quintic (Thiesen ch. 3).

    The mean is 0, values lie in [-1, 1], and features are about one unit wide. With `period`, it
    repeats after that many units: one number, or one or None for each axis.
    """

    _name, _stream, _shortcuts = "perlin", 10, (2, 3)

    @property
    def _table(self) -> Table:
        return directions(self.dim)

    def _summed(self, octaves: Sequence[Octave], fold: Fold | None) -> Field:
        return Bricks(octaves) if self.dim == 3 and fold is None else super()._summed(octaves, fold)

    @staticmethod
    def _formula(site: Site, setting: Reals) -> Reals:
        slopes = {side: site.block.entry(site.hash(side)) for side in site.corners}
        gain = 2 / math.sqrt(site.dim)  # unit slopes reach sqrt(dim) / 2, at the centre of a cell
        return gain * site.blend(lambda side: dot(slopes[side].parts(site.dim), site.away(side)))
