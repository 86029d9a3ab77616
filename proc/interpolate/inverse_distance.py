"""Weights that fall with distance, and reach zero where a point would leave the search."""

import numpy as np

from proc.checks import Floats
from proc.interpolate.search import Neighbours
from proc.jit import compiled, in_parallel


def inverse_distance(
    near: Neighbours, power: float | Floats = 2.0, blunt: float = 0.0, rounded: bool = False
) -> Floats:
    """Return Amidror's weights of eq. 22, ``((R - d) / (R d))**2`` at power 2, up to a factor a row.

    `power` is one number, or one for each neighbour. A distance counts as ``hypot(d, blunt)``. The
    taper is ``(1 - d / R)**2`` or, if `rounded`, ``(1 - (d / R)**2)**2``.
    """
    weights = np.empty(near.distance.shape)
    tables = (np.ascontiguousarray(table) for table in (near.distance, near.reach, np.atleast_2d(power)))
    least = 1 + (1 << 16) // near.distance.shape[1]
    in_parallel(_weights, len(weights), *tables, float(blunt), rounded, weights, least=least)
    return weights


@compiled
def _weights(
    start: int,
    stop: int,
    distance: Floats,
    reach: Floats,
    power: Floats,
    blunt: float,
    rounded: bool,
    out: Floats,
) -> None:
    width, common = distance.shape[1], power[0, 0] if power.size == 1 else np.nan
    plain = np.empty(width)
    for n in range(start, stop):
        least = np.inf  # weights are relative to the largest, so that none overflows
        for j in range(width):
            length = max(np.sqrt(distance[n, j] ** 2 + blunt**2) if blunt else distance[n, j], 1e-300)
            plain[j] = length if power.size == 1 else power[n, j] * np.log(length)
            least = min(least, plain[j])
        total = 0.0
        for j in range(width):
            if distance[n, j] == np.inf:
                plain[j] = out[n, j] = 0.0
                continue
            if power.size > 1:
                plain[j] = np.exp(least - plain[j])
            else:
                ratio = least / plain[j]
                plain[j] = ratio * ratio if common == 2 else 1.0 if common == 0 else ratio**common
            share = distance[n, j] / max(reach[n, min(j, reach.shape[1] - 1)], 1e-300)
            out[n, j] = plain[j] * max(1.0 - (share * share if rounded else share), 0.0) ** 2
            total += out[n, j]
        # Where every neighbour ties with the first one left out, as at the centre of a ring, they share.
        for j in range(width if total == 0 else 0):
            out[n, j] = plain[j]
