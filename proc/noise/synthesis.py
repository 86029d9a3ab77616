"""FFT synthesis: white noise through a filter (Stam 3.1)."""

import math
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from proc.checks import Floats, finite_array, positive_number, seed_number, whole_number
from proc.errors import InputError
from proc.jit import thread_count
from proc.noise.base import hurst_exponent
from proc.noise.hashing import normal

MAX_CELLS = 2**26  # 8192 x 8192, which takes about 2 GB

_STREAM = 26


def fft_synthesis(
    shape: Sequence[int],
    seed: int = 0,
    *,
    hurst: float = 0.8,
    longest: float | None = None,
    spectrum: Callable[[Floats], ArrayLike] | None = None,
) -> Floats:
    """Return a Gaussian array of 1 to 4 axes that tiles, with mean 0 and variance 1.

    Its power falls as frequency^-(2 hurst + axes), like that of fractional Brownian motion, and is
    level for waves of more than `longest` cells. Or `spectrum` gives the power at an array of
    frequencies, in cycles per cell.
    """
    sides, hurst = raster_shape(shape), hurst_exponent(hurst)
    lowest = 0.0 if longest is None else 1 / max(positive_number("longest", longest), 1.0)
    along = [*map(fft.fftfreq, sides[:-1]), fft.rfftfreq(sides[-1])]
    squares = reduce(np.add.outer, [axis**2 for axis in along]).ravel()[1:]
    if spectrum is None:
        power = (squares + lowest**2) ** -(hurst + len(sides) / 2)
    else:
        power = called("spectrum", spectrum, np.sqrt(squares))
        if power.min() < 0 or power.max() == 0:
            raise InputError("spectrum must give powers of zero or more, and not all zero.")
    power = np.concatenate([[0], power / power.max()]).reshape([len(axis) for axis in along])
    values = filtered(normal(seed_number(seed), _STREAM, sides), power)
    values /= values.std()
    return values


def filtered(white: Floats, power: Floats) -> Floats:
    """Give white noise a power spectrum, laid out as `rfftn` returns it."""
    waves = fft.rfftn(white, workers=thread_count())
    waves *= np.sqrt(power)
    return fft.irfftn(waves, white.shape, overwrite_x=True, workers=thread_count())


def raster_shape(shape: Sequence[int]) -> tuple[int, ...]:
    if np.ndim(np.array(shape, object)) != 1 or not 1 <= len(shape) <= 4:
        raise InputError(f"shape must be 1 to 4 whole numbers, such as (512, 512), not {shape!r}.")
    sides = tuple(whole_number("Each side of a raster", side, 2, MAX_CELLS) for side in shape)
    if math.prod(sides) > MAX_CELLS:
        raise InputError(f"A raster of {math.prod(sides):,} cells is over the limit of {MAX_CELLS:,}.")
    return sides


def called(name: str, function: object, given: Floats) -> Floats:
    """Return what a user's function gives for an array, checked."""
    if not callable(function):
        raise InputError(f"{name} must be a function of an array, not {function!r}.")
    result = finite_array(f"{name}(...)", function(given))
    if result.shape != given.shape:
        raise InputError(
            f"{name} must return an array of the shape given, {given.shape}, not {result.shape}."
        )
    return result
