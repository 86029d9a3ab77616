"""Simplex noise. Twin: shaders/noise/simplex.glsl.

The lattice is skewed by 1/3 in every dimension. In 3D that is the usual skew; in 2D and 4D it is a
few per cent from it. Being rational, it puts a vertex at every third integer point, so the noise tiles.
"""

from itertools import combinations

from proc.noise.hashing import Table, directions
from proc.noise.lanes import Reals, dot, total
from proc.noise.lattice import LatticeNoise
from proc.noise.site import Site

# In 1D to 4D. The square of a kernel's radius is at most that of a simplex's least height, or the
# noise would jump. The gain is the inverse of the greatest sum that unit slopes can make.
_REACH = (0.5, 0.5, 0.5, 9 / 19)
_GAIN = (79.93, 101.77, 107.65, 138.1)


class Simplex(LatticeNoise):
    """A round ripple of random slope at each vertex of a lattice of simplices.

    The mean is 0 and values lie in [-1, 1]. It is a little finer than Perlin noise. With `period`, it
    repeats after that many units: one multiple of 3, or one or None for each axis.
    """

    _name, _stream, _step, _pitch = "simplex", 21, 3, 1.7

    @property
    def _table(self) -> Table:
        return directions(self.dim)

    @staticmethod
    def _formula(site: Site, setting: Reals) -> Reals:
        block, dim, zero = site.block, site.dim, site.block.constant(0)
        parts = 3 + dim  # each vertex lies at a whole number of these parts of a unit
        skew = total(x.plain for x in site.position) * (1 / 3)
        skewed = [x.plain + skew for x in site.position]
        cell = [x.floor() for x in skewed]
        ranks = [zero] * dim  # how many other axes the walk through the simplex steps along first
        for a, b in combinations(range(dim), 2):
            later = zero.unless(skewed[a] - cell[a] < skewed[b] - cell[b], 1)
            ranks[a], ranks[b] = ranks[a] + later, ranks[b] + (1 - later)

        first = [parts * start - total(cell) for start in cell]
        away = [x - start * (1 / parts) for x, start in zip(site.position, first, strict=True)]
        vertices = Site(block, first, site.key, site.periods and [parts * side for side in site.periods])
        walk = [[(zero - k).unless(rank < k, parts - k) for rank in ranks] for k in range(dim + 1)]
        slopes = [block.entry(vertices.hash([step.words() for step in steps])) for steps in walk]
        ripples = []
        for steps, slope in zip(walk, slopes, strict=True):
            offset = [x - step * (1 / parts) for x, step in zip(away, steps, strict=True)]
            near = (_REACH[dim - 1] - dot(offset, offset)).at_least(0)
            ripples.append(near.power(4) * dot(slope.parts(dim), offset))
        return _GAIN[dim - 1] * total(ripples)
