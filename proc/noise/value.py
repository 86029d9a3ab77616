"""Value noise. Twin: shaders/noise/value.glsl."""

from proc.noise.lanes import Reals
from proc.noise.lattice import LatticeNoise
from proc.noise.site import Site


class Value(LatticeNoise):
    """Random numbers at the integer points, uniform in [-1, 1], blended by a quintic.

    The mean is 0, and points two units apart along an axis are unrelated. With `period`, it repeats
    after that many units: one number, or one or None for each axis.
    """

    _name, _stream = "value", 20

    @staticmethod
    def _formula(site: Site, setting: Reals) -> Reals:
        return (site.blend(lambda side: site.hash(side).bits(16, 16)) + 0.5) * 2.0**-15 - 1
