"""Where water and fallen rock go on a grid of heights.

A priority flood from the rim and the sea (Barnes, Lehman and Mulla 2014) orders the cells so that
each comes after one that it can drain to, even in a pit. Taken in reverse, each cell then shares
what it holds among its lower neighbours (Freeman 1991).
"""

import math

import numpy as np
from numpy.typing import NDArray

from proc.jit import compiled

Grid = NDArray[np.float32]
Indices = NDArray[np.int32]

_BUCKETS = 1 << 16  # heights are sorted this finely, which takes the logarithm out of the flood
_CLIFF = 0.85  # the slope above which rock falls
_REPOSE = 0.5  # and that below which it soon comes to rest
_RUNS_M = (500.0, 45.0)  # how far it travels above and below that slope


def drainage(heights: Grid, cell: float, sea: float = -math.inf) -> tuple[Grid, Grid]:
    """Return the cells that drain through each one, itself included, and the metres of cliff above it."""
    padded = np.pad(heights.astype(np.float32), 1, mode="edge")
    steps = padded - padded.min()
    keys = (steps * ((_BUCKETS - 1) / max(float(steps.max()), 1e-6))).astype(np.int32)
    outlets = padded < sea
    outlets[[0, -1]] = outlets[:, [0, -1]] = True
    width = padded.shape[1]
    around = np.array([-1, 1, -width, width, -width - 1, -width + 1, width - 1, width + 1], np.int32)
    order, parents, ranks = (np.full(padded.size, -1, np.int32) for _ in range(3))
    starts = np.flatnonzero(outlets).astype(np.int32)
    _flood(keys.ravel(), starts, around, np.full((2, _BUCKETS), -1, np.int32), order, parents, ranks)
    held = np.zeros((*padded.shape, 2), np.float32)
    held[1:-1, 1:-1, 0] = 1
    lengths = np.repeat([cell, cell * math.sqrt(2)], 4)
    kept = tuple(math.exp(-cell / run) for run in _RUNS_M)
    _share(padded.ravel(), around, lengths, kept, order, parents, ranks, held.reshape(-1, 2), np.empty(8))
    return held[1:-1, 1:-1, 0], held[1:-1, 1:-1, 1]


@compiled
def _flood(
    keys: Indices,
    starts: Indices,
    around: Indices,
    ends: Indices,
    order: Indices,
    parents: Indices,
    ranks: Indices,
) -> None:
    """Each bucket is a queue, from ends[0] to ends[1], linked through `ranks`. Outlets parent themselves."""
    for cell in starts:
        parents[cell] = cell
        _push(cell, keys[cell], ends, ranks)
    done = 0
    for bucket in range(ends.shape[1]):
        cell = ends[0, bucket]
        while cell >= 0:
            for step in around:
                other = cell + step
                if 0 <= other < len(keys) and parents[other] < 0:
                    parents[other] = cell
                    _push(np.int32(other), np.int32(max(keys[other], bucket)), ends, ranks)
            order[done], following = cell, ranks[cell]
            ranks[cell] = done
            cell, done = following, done + 1


@compiled
def _push(cell: int, bucket: int, ends: Indices, links: Indices) -> None:
    if ends[0, bucket] < 0:
        ends[0, bucket] = cell
    else:
        links[ends[1, bucket]] = cell
    ends[1, bucket] = cell


@compiled
def _share(
    heights: Grid,
    around: Indices,
    lengths: Grid,
    kept: tuple[float, float],
    order: Indices,
    parents: Indices,
    ranks: Indices,
    held: Grid,
    falls: Grid,
) -> None:
    """Water keeps to the steepest ways, and rock fans out."""
    for rank in range(len(order) - 1, -1, -1):
        cell = order[rank]
        if parents[cell] == cell:
            continue
        spread = gathered = steepest = 0.0
        for k in range(8):
            other = cell + around[k]
            fall = max(heights[cell] - heights[other], 0.0) / lengths[k] if ranks[other] < rank else 0.0
            falls[k], steepest = fall, max(steepest, fall)
            spread += fall
            gathered += fall**4
        water = held[cell, 0]
        if gathered == 0:
            held[parents[cell], 0] += water
            continue
        rock = held[cell, 1] * (kept[0] if steepest > _REPOSE else kept[1])
        rock += min(max(steepest - _CLIFF, 0.0), 1.0) * lengths[0]
        for k in range(8):
            held[cell + around[k], 0] += water * falls[k] ** 4 / gathered
            held[cell + around[k], 1] += rock * falls[k] / spread
