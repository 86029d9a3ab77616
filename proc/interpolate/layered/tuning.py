"""The bias and the number of layers, chosen by cross-validation."""

from dataclasses import dataclass

import numpy as np

from proc import progress
from proc.checks import Floats
from proc.interpolate import holdout
from proc.interpolate.layered.growth import Bias, grow
from proc.interpolate.layered.lattice import MAX_LAYERS, Frame
from proc.interpolate.layered.stack import Stack
from proc.interpolate.layered.sweep import Sweep
from proc.interpolate.samples import Samples

_BIASES = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0)
_PLAIN_BIAS = 0.01  # when there are too few points to choose one
_FEWEST = 12
_MOST_POINTS, _ENOUGH_TESTS = 24_000, 3_000
_PROBES = 1000
_APART = 0.75  # layers go on until there is a cell for this share of the points; Thiesen's have 0.79
_THROUGH_BIAS = 0.3  # the most for a fit through the points; more leaves a pimple at each
_AS_GOOD = 1.02  # in mean squared error; the smaller of two such biases shows the lattice less
_NOISE_GAIN, _NOISE_SIGMAS = 0.94, 2.5  # smoothing must cut the squared error so far, so surely


@dataclass(frozen=True)
class Choice:
    bias: Bias
    layers: int
    noisy: bool = False


def choose(
    data: Samples,
    weights: Floats | None,
    frame: Frame,
    degree: int,
    bias: Bias | None,
    layers: int | None,
    tolerance: float | None,
    may_smooth: bool,
) -> tuple[list[Choice], Floats]:
    """Fill in whichever of `bias` and `layers` is None. The values are those that the sweep takes.

    Held-out points are never in a gap, so they cannot show a fit that swings there. Return the best
    choice and stiffer ones to fall back on, and positions inside the hull at which to look.
    """
    folds = holdout.splits(data, _MOST_POINTS, _ENOUGH_TESTS) if len(data) >= _FEWEST else []
    sample = data.positions[np.append(folds[0].train, folds[0].test)] if folds else data.positions
    count = layers or _layers_to_separate(frame, sample)
    mixed = sample[holdout.shuffled(len(sample))[:_PROBES]]
    probes = np.concatenate(
        [mixed + share * (np.roll(mixed, 1, axis=0) - mixed) for share in (0.2, 0.5, 0.7)]
    )
    if not folds or (bias is not None and not may_smooth):
        return [Choice(bias or _PLAIN_BIAS, count)], probes

    biases: tuple[Bias, ...] = _BIASES if bias is None else (bias,)
    with progress.task("Choosing the bias", len(folds)) as advance:
        parts = []
        for fold in folds:
            parts.append(
                [_errors(data, weights, frame, fold, degree, each, count, tolerance) for each in biases]
            )
            advance(1)
    squares = np.concatenate(parts, axis=2)  # (bias, layers so far and then closed, point)
    means = squares.mean(axis=2)

    allowed = [
        k for k, each in enumerate(biases) if bias or tolerance is None or float(each) <= _THROUGH_BIAS
    ]
    through = next(k for k in allowed if means[k, -1] <= _AS_GOOD * means[allowed, -1].min())
    if may_smooth:
        best, last = np.unravel_index(np.argmin(means[:, :-1]), means[:, :-1].shape)
        gains = squares[through, -1] - squares[best, last]
        sure = gains.mean() > _NOISE_SIGMAS * gains.std() / np.sqrt(len(gains))
        if sure and means[best, last] < _NOISE_GAIN * means[through, -1]:
            counts = means[:, :-1].argmin(axis=1) + 1
            return [Choice(biases[k], int(counts[k]), True) for k in range(best, len(biases), 2)], probes
    return [Choice(each, count) for each in biases[through::2]], probes


def _layers_to_separate(frame: Frame, positions: Floats) -> int:
    coordinates = frame.coordinates(positions)

    def apart(count: int) -> bool:
        cells = np.floor(coordinates * (1 << (count - 1)))
        changes = np.diff(cells[:, np.lexsort(cells)], axis=1).any(axis=0)
        return bool(1 + changes.sum() >= _APART * len(positions))

    first = int(np.log2(_APART * len(positions)) / len(coordinates)) + 1  # fewer have too few cells
    return next((count for count in range(max(first, 1), MAX_LAYERS) if apart(count)), MAX_LAYERS)


def _errors(
    data: Samples,
    weights: Floats | None,
    frame: Frame,
    fold: holdout.Split,
    degree: int,
    bias: Bias,
    count: int,
    tolerance: float | None,
) -> Floats:
    """Return the weighted squared errors at the held-out points after each layer, and after closing."""
    train, test = data.subset(fold.train), data.subset(fold.test)
    level = train.values.mean()
    sweep = Sweep(
        frame, train.positions, train.values - level, None if weights is None else weights[fold.train]
    )
    layers = list(grow(sweep, degree, bias, count, tolerance))
    sums = level + np.cumsum(Stack(frame, layers, 0.0, 1.0).each_layer(test.positions), axis=0)
    return (sums[[*range(count), -1]] - test.values) ** 2 * (1.0 if weights is None else weights[fold.test])
