"""Numbers that stand for "no data"."""

import numpy as np

from proc.checks import Floats
from proc.io.contents import log

_CODES = (
    -999.0,
    -999.25,
    -999.9,
    -999.99,
    -9999.0,
    -9999.9,
    -9999.99,
    -32767.0,
    -32768.0,
    -99999.0,
    -999999.0,
)
_HIGH_CODES = (9999.0, 32767.0, 65535.0, 99999.0, 999999.0)
_HUGE = 1e20  # GSLIB's 1e21, Surfer's 1.70141e38, netCDF's 9.97e36 and the ends of float32
# A code lies this many times the range of the other numbers beyond them. Depths come near -9999,
# so little is asked below; values are often skewed upward, so more is asked above.
_GAP_BELOW, _GAP_ABOVE = 0.25, 2.0


def blank_codes(source: str, name: str, numbers: Floats) -> None:
    """Put NaN in place of the usual codes, where they lie far outside the other numbers."""
    while True:
        low, high = float(np.fmin.reduce(numbers, axis=None)), float(np.fmax.reduce(numbers, axis=None))
        if max(-low, high) >= _HUGE:
            code, found = (low if -low > high else high), np.abs(numbers) >= _HUGE
        elif (low in _CODES and _stands_apart(numbers, low)) or (
            high in _HIGH_CODES and _stands_apart(numbers, high)
        ):
            code = low if low in _CODES and _stands_apart(numbers, low) else high
            found = numbers == code
        else:
            return
        numbers[found] = np.nan
        notice = "%s: %g in %s is taken to mean no data (%s of them). If it is real, give --nodata none."
        log.warning(notice, source, code, name, f"{np.count_nonzero(found):,}")


def _stands_apart(numbers: Floats, code: float) -> bool:
    others = numbers[(numbers != code) & ~np.isnan(numbers) & ~np.isin(numbers, _CODES + _HIGH_CODES)]
    if not others.size:
        return code < 0
    low, high = others.min(), others.max()
    if code < 0:
        return bool(low - code > max(_GAP_BELOW * (high - low), -0.1 * code))
    return bool(code - high > max(_GAP_ABOVE * (high - low), 0.5 * code))
