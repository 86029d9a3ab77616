"""Which points to hold out when a choice is made by cross-validation.

The splits depend neither on the order of the points nor on a shift, and use no random generator.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from proc.interpolate.samples import Indices, Samples

FOLDS = 10

_WINDOWS = 8
_WINDOW_CORE = 0.85  # of a window's half-width; nearer its edge a point lacks neighbours that it really has
_GOLDEN = 0.6180339887498949


@dataclass(frozen=True, eq=False)
class Split:
    train: Indices
    test: Indices


def shuffled(count: int) -> Indices:
    """Return a fixed permutation, from SplitMix64's mixing function."""
    words = (np.arange(count, dtype=np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        words = (words ^ (words >> np.uint64(shift))) * np.uint64(factor)
    return np.argsort(words ^ (words >> np.uint64(31)))


def splits(data: Samples, most_points: int, enough_tests: int, folds: int = FOLDS) -> list[Split]:
    """Return folds until `enough_tests` points were held out, or all were.

    Past `most_points` the folds come from a few windows of the data. Thinning would do as well for
    speed, but the best choice depends on how close the points are, and windows keep that.
    """
    return folds_of(*windows(data, most_points), enough_tests, folds)


def folds_of(
    chosen: Indices, testable: NDArray[np.bool_], enough_tests: int, folds: int = FOLDS
) -> list[Split]:
    """Deal points into folds, as `windows` returns them."""
    dealt = shuffled(len(chosen))
    result: list[Split] = []
    for fold in range(min(folds, len(chosen)) if len(chosen) > 1 else 0):
        if sum(len(split.test) for split in result) >= enough_tests:
            break
        held = np.zeros(len(chosen), bool)
        held[dealt[fold::folds]] = True
        held &= testable
        if held.any():
            result.append(Split(chosen[~held], chosen[held]))
    return result


def windows(data: Samples, most_points: int, count: int = _WINDOWS) -> tuple[Indices, NDArray[np.bool_]]:
    """Return about `most_points` points in canonical order, and which are well inside their window."""
    if len(data) <= most_points:
        return data.order, np.ones(len(data), bool)
    size, x = most_points // count, np.ascontiguousarray(data.positions[:, 0])
    ordered = np.sort(x)
    members, cores = [], []
    for number in range(count):
        # A strip across x that holds the window: as many windows long as there are strips.
        share = (size / len(data)) ** (1 / data.dim)
        middle = (number + 0.5) / count
        ranks = np.clip([middle - share, middle + share], 0, 1) * (len(data) - 1)
        west, east = ordered[ranks.astype(int)]
        strip = np.flatnonzero((x >= west) & (x <= east))
        nearby = data.positions[strip]
        centre = _typical(nearby, ordered[int(middle * len(data))], (0.2 + number * _GOLDEN) % 1)
        reach = np.maximum.reduce([np.abs(column - at) for column, at in zip(nearby.T, centre, strict=True)])
        rank = min(size, len(reach) - 1)
        half_width = np.partition(reach, rank)[rank] * (1 + 1e-6)  # ties on a grid all stay in
        members.append(strip[reach <= half_width])
        cores.append(strip[reach <= _WINDOW_CORE * half_width])
    chosen = np.unique(np.concatenate(members))
    chosen = chosen[np.lexsort(data.positions[chosen].T)]
    return chosen, np.isin(chosen, np.concatenate(cores))


def _typical(positions: np.ndarray, x: float, share: float) -> np.ndarray:
    """Return the data point nearest to x and to the given quantile of the other axes."""
    aim = [x, *(np.quantile(column, 0.05 + 0.9 * share, method="lower") for column in positions.T[1:])]
    distances = sum((column - at) ** 2 for column, at in zip(positions.T, aim, strict=True))
    tied = positions[distances <= np.min(distances) * (1 + 1e-6)]
    return tied[np.lexsort(tied.T)[0]]
