"""Evaluation: each patch's sum, and their blend by weights that add up to one."""

import numpy as np

from proc.checks import Floats
from proc.interpolate.rbf.cover import OVERLAP
from proc.interpolate.rbf.kernels import radial
from proc.interpolate.rbf.system import Sums
from proc.interpolate.samples import Indices
from proc.jit import compiled, compiled_fast


@compiled_fast
def add_patch(
    code: int,
    shape: float,
    sums: Sums,
    patch: int,
    x: float,
    y: float,
    z: float,
    share: float,
    scratch: Floats,
    out: Floats,
) -> None:
    """Add `share` of a patch's values to `out`. Its kernels are left in `scratch`."""
    first, stop = sums.starts[patch], sums.starts[patch + 1]
    radial(code, shape, sums.sources, first, x, y, z, scratch[: stop - first])
    x, y, z = x - sums.origin[patch, 0], y - sums.origin[patch, 1], z - sums.origin[patch, 2]
    for column in range(len(out)):
        weights, c = sums.weights[column][first:stop], sums.trend[patch, column]
        total = 0.0
        for j in range(len(weights)):
            total += weights[j] * scratch[j]
        total += c[0] + x * (c[1] + x * c[4] + y * c[5] + z * c[6]) + y * (c[2] + y * c[7] + z * c[8])
        out[column] += share * (total + z * (c[3] + z * c[9]))


@compiled
def blend(
    start: int,
    stop: int,
    local: Floats,
    code: int,
    shape: float,
    sums: Sums,
    widest: int,
    centre: Floats,
    half: Floats,
    child: Indices,
    leaves: Indices,
    starts: Indices,
    reaching: Indices,
    out: Floats,
) -> None:
    scratch, dim = np.empty(widest), local.shape[1]
    for n in range(start, stop):
        cell = 0
        while child[cell] >= 0:
            side = 0
            for axis in range(dim):
                side |= (local[n, axis] >= centre[cell, axis]) << axis
            cell = child[cell] + side
        total, z = 0.0, local[n, 2] if dim == 3 else 0.0
        for patch in reaching[starts[~child[cell]] : starts[~child[cell] + 1]]:
            share, leaf = 1.0, leaves[patch]
            for axis in range(dim):
                t = min(max(OVERLAP - abs(local[n, axis] - centre[leaf, axis]) / half[leaf], 0.0), 1.0)
                share *= t * t * t * (10.0 + t * (6.0 * t - 15.0))  # no step in slope or curvature
            if share > 0:
                add_patch(code, shape, sums, patch, local[n, 0], local[n, 1], z, share, scratch, out[n])
                total += share
        for column in range(out.shape[1]):
            out[n, column] /= total


@compiled
def sample_patches(
    code: int, shape: float, sums: Sums, patches: Indices, places: Floats, out: Floats
) -> None:
    """Add to `out` the value of one patch at each place."""
    scratch = np.empty(sums.sources.shape[1])
    for n in range(len(places)):
        add_patch(
            code, shape, sums, patches[n], places[n, 0], places[n, 1], places[n, 2], 1.0, scratch, out[n]
        )
