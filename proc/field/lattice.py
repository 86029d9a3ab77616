"""The nodes of a regular grid: row 0 is north, and the outer nodes lie on the bounds."""

import math
from collections.abc import Sequence

import numpy as np

from proc.checks import Floats, finite_array, whole_number
from proc.errors import InputError

MAX_NODES = 2**30  # 8 GB of float64

_BOUNDS = {
    1: "(west, east)",
    2: "(west, south, east, north)",
    3: "(west, south, bottom, east, north, top)",
    4: "(west, south, bottom, start, east, north, top, end)",
}
_SHAPE = {1: "(cols,)", 2: "(rows, cols)", 3: "(levels, rows, cols)", 4: "(times, levels, rows, cols)"}


def corners(dim: int, bounds: Sequence[float] | None) -> tuple[Floats, Floats]:
    """Return the lowest and the highest corner of checked bounds."""
    if bounds is None:
        raise InputError(f"This field has no limits of its own; give bounds={_BOUNDS[dim]}.")
    numbers = finite_array("bounds", bounds)
    if numbers.shape != (2 * dim,) or (numbers[:dim] > numbers[dim:]).any():
        raise InputError(f"bounds must be {_BOUNDS[dim]}, not {numbers.tolist()}.")
    return numbers[:dim], numbers[dim:]


def longest_side(bounds: Sequence[float]) -> float:
    """Return the longest side of bounds."""
    return float(np.ptp(np.reshape(bounds, (2, -1)), axis=0).max())


def axes(dim: int, shape: Sequence[int], bounds: Sequence[float] | None) -> list[Floats]:
    """Return the coordinates of the columns, the rows (descending), and any levels and times."""
    if np.shape(shape) != (dim,):
        raise InputError(f"shape must be {_SHAPE[dim]}, not {shape!r}.")
    counts = [whole_number("Each side of a grid", count, 1, MAX_NODES) for count in reversed(shape)]
    if math.prod(counts) > MAX_NODES:
        raise InputError(f"A grid of {math.prod(counts):,} nodes is over the limit of {MAX_NODES:,}.")
    low, high = corners(dim, bounds)
    ends = [(high[k], low[k]) if k == 1 else (low[k], high[k]) for k in range(dim)]
    return [np.linspace(first, last, count) for (first, last), count in zip(ends, counts, strict=True)]


def nodes(grid_axes: Sequence[Floats], start: int, stop: int) -> Floats:
    """Return the positions of nodes `start` to `stop`, counted with x running fastest."""
    indices = np.unravel_index(np.arange(start, stop), [len(axis) for axis in reversed(grid_axes)])
    return np.stack([axis[index] for axis, index in zip(grid_axes, reversed(indices), strict=True)], axis=1)
