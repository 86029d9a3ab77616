"""Cellular (Worley) noise. Twin: shaders/noise/cellular.glsl."""

from proc.noise.hashing import Table, offsets
from proc.noise.kernels import Variable
from proc.noise.lanes import Reals, dot
from proc.noise.lattice import LatticeNoise
from proc.noise.site import Site

_MEANS = (0.29, 0.43, 0.52, 0.59)  # measured, in 1D to 4D


class Cellular(LatticeNoise):
    """The distance to the nearest of a set of random points, one in each unit cell.

    Values lie in [0, 1]: the rare longer distance is cut to 1, which makes a search of the adjacent
    cells exact. With `period`, it repeats after that many units: one number, or one or None for each axis.
    """

    _name, _stream, _shortcuts = "cellular", 11, (2, 3)

    @property
    def _mean(self) -> float:  # type: ignore[override]
        return _MEANS[self.dim - 1]

    @property
    def _reach(self) -> float:  # type: ignore[override]
        return max(self._mean, 1 - self._mean)

    @property
    def _table(self) -> Table:
        return offsets()

    @property
    def _turns(self) -> int:
        return 3**self.dim

    @staticmethod
    def _formula(site: Site, setting: Reals) -> Reals:
        least = Variable(site.block.constant(1), site.axes)
        with site.neighbours() as cells:
            for entry, away in [(site.block.entry(word), away) for word, away in cells]:
                offset = [x - feature for x, feature in zip(away, entry.parts(site.dim), strict=True)]
                least.value = least.value.at_most(dot(offset, offset))
        return least.value.sqrt()
