"""Gradient noise. Twin: shaders/noise/perlin.glsl."""

import math

from proc.checks import Floats
from proc.jit import Kernel, compiled
from proc.noise.hashing import Table, directions, entry
from proc.noise.lattice import LatticeNoise


class Perlin(LatticeNoise):
    """Planes of random slope through the integer points, blended by a quintic (Thiesen ch. 3).

    The mean is 0, values lie in [-1, 1], and features are about one unit wide. With `period`, it
    repeats after that many units along each axis.
    """

    _name, _stream = "perlin", 10

    def _kernel(self) -> tuple[Kernel, Table]:
        return _perlin, directions(self.dim)


@compiled
def _fade(t: float) -> tuple[float, float]:
    """The weight of the upper lattice point, and its derivative."""
    return t * t * t * (t * (6.0 * t - 15.0) + 10.0), 30.0 * t * t * (t - 1.0) * (t - 1.0)


@compiled
def _perlin(
    start: int, stop: int, points: Floats, table: Table, key: int, period: int, values: Floats, slopes: Floats
) -> None:
    dim = points.shape[1]
    gain = 2.0 / math.sqrt(dim)  # unit slopes reach sqrt(dim) / 2, at the centre of a cell
    for n in range(start, stop):
        x, y, z = points[n, 0], points[n, 1], points[n, 2] if dim == 3 else 0.0
        cx, cy, cz = math.floor(x), math.floor(y), math.floor(z)
        x, y, z = x - cx, y - cy, z - cz
        (u, du), (v, dv), (w, dw) = _fade(x), _fade(y), _fade(z)
        value = dx = dy = dz = 0.0
        for k in range(dim - 1):
            wz, rz = (w, dw) if k else (1.0 - w, -dw)
            for j in range(2):
                wy, ry = (v, dv) if j else (1.0 - v, -dv)
                for i in range(2):
                    wx, rx = (u, du) if i else (1.0 - u, -du)
                    row = entry(cx + i, cy + j, cz + k, key, period)
                    gx, gy, gz = table[row, 0], table[row, 1], table[row, 2]
                    plane, weight = gx * (x - i) + gy * (y - j) + gz * (z - k), wx * wy * wz
                    value += weight * plane
                    dx += weight * gx + rx * wy * wz * plane
                    dy += weight * gy + wx * ry * wz * plane
                    dz += weight * gz + wx * wy * rz * plane
        values[n], slopes[n, 0], slopes[n, 1] = gain * value, gain * dx, gain * dy
        if dim == 3:
            slopes[n, 2] = gain * dz
