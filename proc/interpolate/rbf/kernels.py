"""The radial functions. shaders/interpolate/rbf_kernel.glsl holds their twins.

Each has the sign that makes it conditionally positive definite, so smoothing adds to the diagonal.
"""

from dataclasses import dataclass

import numpy as np

from proc.checks import Floats
from proc.jit import compiled_fast

THIN_PLATE, CUBIC, MULTIQUADRIC, MULTILOG, INVERSE_MULTIQUADRIC, GAUSSIAN = range(6)


@dataclass(frozen=True)
class Kernel:
    code: int
    degree: int  # of the lowest polynomial with which the system is sure to have a solution
    shape: float  # the default c, in spacings: wide enough to bridge gaps, yet well conditioned
    power: int  # scaling r and c by a scales the function by a**power, give or take a polynomial
    needs_shape: bool = False
    fades: bool = False  # to zero far away, which leaves only the trend


KERNELS = {
    "thin-plate": Kernel(THIN_PLATE, 1, 0.0, 2),
    "cubic": Kernel(CUBIC, 1, 0.0, 3),
    "linear": Kernel(MULTIQUADRIC, 0, 0.0, 1),
    "multiquadric": Kernel(MULTIQUADRIC, 0, 1.0, 1),
    "multilog": Kernel(MULTILOG, 0, 2.0, 0, needs_shape=True),
    "inverse-multiquadric": Kernel(INVERSE_MULTIQUADRIC, 0, 2.0, -1, needs_shape=True, fades=True),
    "gaussian": Kernel(GAUSSIAN, 0, 2.0, 0, needs_shape=True, fades=True),
}


@compiled_fast
def _log(x: float) -> float:
    """The logarithm to rounding, in arithmetic that vectorises as the library's does not. Finite at 0."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - 0x3FE6A09E667F3BCD) >> 52  # leaves a mantissa between sqrt(1/2) and sqrt(2)
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    t = (mantissa - 1.0) / (mantissa + 1.0)
    s = t * t
    series = 1 / 11 + s * (1 / 13 + s * (1 / 15 + s * (1 / 17 + s / 19)))
    series = 1.0 + s * (1 / 3 + s * (1 / 5 + s * (1 / 7 + s * (1 / 9 + s * series))))
    return 2.0 * t * series + np.int32(exponent) * 0.6931471805599453


@compiled_fast
def _exp(x: float) -> float:
    """The exponential of x <= 0, likewise. It stops at 1e-130, short of slow subnormal products."""
    x = max(x, -300.0)
    exponent = np.int32(x * 1.4426950408889634 - 0.5)
    t, series = x - exponent * 0.6931471805599453, 1.0
    for k in range(13, 0, -1):
        series = 1.0 + series * t * (1.0 / k)
    return series * np.int64((np.int64(exponent) + 1023) << 52).view(np.float64)


@compiled_fast
def radial(
    code: int, shape: float, sources: Floats, first: int, x: float, y: float, z: float, out: Floats
) -> None:
    """Fill `out` with the kernel between (x, y, z) and ``sources[:, first:]``."""
    count, blunt = len(out), 0.0 if code == GAUSSIAN else shape * shape
    xs, ys, zs = sources[0][first:], sources[1][first:], sources[2][first:]
    for j in range(count):
        dx, dy, dz = xs[j] - x, ys[j] - y, zs[j] - z
        out[j] = dx * dx + dy * dy + dz * dz + blunt
    if code == THIN_PLATE:
        for j in range(count):
            out[j] = 0.5 * out[j] * _log(out[j])
    elif code == CUBIC:
        for j in range(count):
            out[j] = out[j] * np.sqrt(out[j])
    elif code == MULTIQUADRIC:
        for j in range(count):
            out[j] = -np.sqrt(out[j])
    elif code == MULTILOG:
        for j in range(count):
            out[j] = -_log(out[j])
    elif code == INVERSE_MULTIQUADRIC:
        for j in range(count):
            out[j] = 1.0 / np.sqrt(out[j])
    else:
        for j in range(count):
            out[j] = _exp(-out[j] / (shape * shape))
