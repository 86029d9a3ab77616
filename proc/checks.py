"""Checks on the arguments of public functions. Each returns the value in its working type."""

import math
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from proc.errors import InputError

Floats = NDArray[np.float64]


def finite_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive_number(name: str, value: object) -> float:
    number = finite_number(name, value)
    if number <= 0:
        raise InputError(f"{name} must be above zero, not {value!r}.")
    return number


def whole_number(name: str, value: object, lowest: int, highest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise InputError(f"{name} must be a whole number from {lowest:,} to {highest:,}, not {value!r}.")
    return int(value)


def seed_number(value: object) -> int:
    return whole_number("seed", value, 0, 2**32 - 1)


def finite_array(name: str, values: ArrayLike) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers ({error}).") from None
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; leave them out or fill them.")
    if not np.isfinite(array).all():
        index = tuple(np.argwhere(~np.isfinite(array))[0])
        place = f"[{', '.join(map(str, index))}]" if index else ""
        raise InputError(f"{name}{place} is {array[index]}; every number must be finite.")
    return array


def position_array(positions: ArrayLike, dim: int) -> Floats:
    """Return positions of shape (..., dim)."""
    array = finite_array("positions", positions)
    if array.ndim == 0 or array.shape[-1] != dim:
        raise InputError(f"positions must have shape (m, {dim}) for a {dim}D field, not {array.shape}.")
    return array
