"""Cellular (Worley) noise. Twin: shaders/noise/cellular.glsl."""

import math

from proc.checks import Floats
from proc.jit import Kernel, compiled
from proc.noise.hashing import Table, entry, offsets
from proc.noise.lattice import LatticeNoise


class Cellular(LatticeNoise):
    """The distance to the nearest of a set of random points, one in each unit cell.

    Values lie in [0, 1]: the rare longer distance is cut to 1, which makes a search of the adjacent
    cells exact. With `period`, it repeats after that many units along each axis.
    """

    _name, _stream = "cellular", 11

    def _kernel(self) -> tuple[Kernel, Table]:
        return _cellular, offsets()


@compiled
def _cellular(
    start: int, stop: int, points: Floats, table: Table, key: int, period: int, values: Floats, slopes: Floats
) -> None:
    dim = points.shape[1]
    for n in range(start, stop):
        x, y, z = points[n, 0], points[n, 1], points[n, 2] if dim == 3 else 0.0
        cx, cy, cz = math.floor(x), math.floor(y), math.floor(z)
        least, away_x, away_y, away_z = 1.0, 0.0, 0.0, 0.0
        for k in range(2 - dim, dim - 1):
            for j in range(-1, 2):
                for i in range(-1, 2):
                    row = entry(cx + i, cy + j, cz + k, key, period)
                    dx, dy = x - (cx + i) - table[row, 0], y - (cy + j) - table[row, 1]
                    dz = z - (cz + k) - table[row, 2] if dim == 3 else 0.0
                    squared = dx * dx + dy * dy + dz * dz
                    if squared < least:
                        least, away_x, away_y, away_z = squared, dx, dy, dz
        values[n] = math.sqrt(least)
        unit = 1.0 / max(values[n], 1e-12)
        slopes[n, 0], slopes[n, 1] = away_x * unit, away_y * unit
        if dim == 3:
            slopes[n, 2] = away_z * unit
