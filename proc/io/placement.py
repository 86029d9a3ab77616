"""Where the nodes of an output grid go."""

import math
from collections.abc import Sequence

import numpy as np

from proc.checks import Floats, positive_number, whole_number
from proc.errors import InputError
from proc.field import lattice
from proc.io.contents import log

Placement = tuple[tuple[int, ...], tuple[float, ...]]  # shape and bounds, as `Field.grid` takes them

_SLACK = 1e-6  # of a cell: what rounding may add to a length that is a whole number of cells
_USUAL_SIDE = {2: (256, 4096), 3: (32, 256)}


def usual_size(count: int, dim: int) -> int:
    """Return a side that has two nodes or more between neighbouring points."""
    return int(np.clip(2 ** math.ceil(math.log2(2 * count ** (1 / dim))), *_USUAL_SIDE[dim]))


def widened(bounds: Sequence[float]) -> tuple[float, ...]:
    """Give a width to the bounds of one point, or of points in a line along an axis."""
    low, high = lattice.corners(len(bounds) // 2, bounds)
    margin = np.where(high > low, 0.0, (high - low).max() / 2 or 1.0)
    if margin.any():
        log.warning(
            "The points cover no area, so the grid reaches %g beyond them; --bounds sets it.", margin.max()
        )
    return _bounds(low - margin, high + margin)


def by_size(size: Sequence[int], bounds: Sequence[float]) -> Placement:
    """`size` is the number of nodes along the longest side, or along x, y and z."""
    low, high = lattice.corners(len(bounds) // 2, bounds)
    counts = [whole_number("--size", count, 2, lattice.MAX_NODES) for count in size]
    if len(counts) == 1:
        counts = np.maximum(np.round((counts[0] - 1) * (high - low) / (high - low).max()) + 1, 2).tolist()
    elif len(counts) != len(low):
        raise InputError(f"--size takes one number, or {len(low)} for these {len(low)}D points.")
    return _checked(counts, low, high)


def by_spacing(spacing: float, bounds: Sequence[float], snap: bool) -> Placement:
    """Cover the bounds from their lowest corner or, with `snap`, from a multiple of the spacing."""
    step = positive_number("--spacing", spacing)
    low, high = lattice.corners(len(bounds) // 2, bounds)
    if (high - low).max() > step * lattice.MAX_NODES:
        raise InputError(f"--spacing {step:g} is too fine: a grid has at most {lattice.MAX_NODES:,} nodes.")
    if snap:
        low = step * np.floor(low / step + _SLACK)
    cells = np.maximum(np.ceil((high - low) / step - _SLACK), 1)
    return _checked((cells + 1).tolist(), low, low + step * cells)


def with_square_cells(shape: Sequence[int], bounds: Sequence[float]) -> Placement:
    """Keep the shape, and widen the bounds about their middle along the side with the narrower cells."""
    low, high = lattice.corners(2, bounds)
    cells = np.array(shape[::-1]) - 1
    margin = (((high - low) / cells).max() * cells - (high - low)) / 2
    if (margin < _SLACK * (high - low) / cells).all():
        return tuple(shape), tuple(bounds)
    log.info("This format needs square cells, so two edges lie %.3g further out.", margin.max())
    return tuple(shape), _bounds(low - margin, high + margin)


def _checked(counts: Sequence[float], low: Floats, high: Floats) -> Placement:
    shape = tuple(int(count) for count in reversed(counts))
    if math.prod(shape) > lattice.MAX_NODES:
        sides = " x ".join(f"{count:,}" for count in reversed(shape))
        raise InputError(f"A grid of {sides} nodes is over the limit of {lattice.MAX_NODES:,}.")
    return shape, _bounds(low, high)


def _bounds(low: Floats, high: Floats) -> tuple[float, ...]:
    return (*low.tolist(), *high.tolist())
