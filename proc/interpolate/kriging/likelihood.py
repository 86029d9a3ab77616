"""The unset parameters of a variogram, by restricted maximum likelihood.

Up to a few hundred points the likelihood is exact. Beyond, it is the product of those of compact
blocks, which carry the short distances that decide a prediction, and of one block thinned from all
the data, which carries the long ones. The cost then no longer grows with the data.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial import cKDTree

from proc import progress
from proc.checks import Floats
from proc.interpolate.blas_threads import one_blas_thread
from proc.interpolate.holdout import shuffled
from proc.interpolate.kriging.covariance import Covariance
from proc.interpolate.kriging.options import Matrix, Structure
from proc.interpolate.kriging.parameters import Parameters, Scales
from proc.interpolate.kriging.sites import Sites
from proc.interpolate.kriging.system import Factor
from proc.interpolate.samples import Indices

_WHOLE, _BLOCK, _BLOCKS = 400, 128, 32  # points in one exact block; in each of several; the most blocks
_STEADYING = 1e-11  # of the largest covariance, so that the search can cross very smooth models
_NUGGET_EVIDENCE = 1.35  # in log likelihood: the 5% test for a parameter at its boundary
_STEPS, _RETRIES = 40, 6
_DIFFERENCE, _LONGEST_STEP = 1e-3, 2.0  # in the parameters, which are mostly logarithms
_SETTLED = 0.001  # in log likelihood, for each block; a standard error is worth 0.5
_HOPE = 10  # steps like the last, within which a search must be able to win


def fit_variogram(
    sites: Sites, parts: list[Structure], nugget: float | Matrix | None
) -> tuple[list[Structure], float | Matrix]:
    """Return the structures and the nugget with nothing left unset."""
    blocks = [sites.subset(block) for block in _blocks(sites)]
    spacing = _scales(sites, blocks).spacing
    blocks = [
        coarse if _places(coarse := _coarsened(each, spacing)) == _places(each) else each for each in blocks
    ]
    scales = _scales(_coarsened(sites, spacing), blocks)
    plain = Parameters(parts, 0.0 if nugget is None else nugget, scales)
    freedom = sum(len(block) - block.drift.basis.shape[1] for block in blocks)
    if freedom < 3 or not scales.informative:
        return plain.rounded(plain.start)

    def sized(parameters: Parameters) -> Floats:
        squares = np.sum(_State.at(blocks, parameters, parameters.start).scores ** 2)
        return parameters.scaled(parameters.start, squares / freedom or 1.0)

    with one_blas_thread(), progress.task("Fitting the variogram", 1 + (nugget is None)) as advance:
        best = _minimum(blocks, plain, sized(plain))
        advance(1)
        if nugget is None:
            noisy = Parameters(parts, None, scales)
            # Close points that differ can drive the fit without a nugget far from any good start.
            starts = noisy.from_plain(best.vector), sized(noisy)
            start = min(starts, key=lambda vector: _State.at(blocks, noisy, vector).cost)
            other = _minimum(blocks, noisy, start, best.cost - _NUGGET_EVIDENCE)
            if other.cost < best.cost - _NUGGET_EVIDENCE:
                return noisy.rounded(other.vector)
    return plain.rounded(best.vector)


@dataclass(frozen=True)
class _State:
    """The likelihood as a product of each datum's, given those before it in its block."""

    vector: Floats
    cost: float  # minus the log of the likelihood and the prior
    scores: Floats  # each datum's error in standard deviations
    logs: Floats  # the log of each standard deviation
    lifts: list[float | None]

    @classmethod
    def at(
        cls, blocks: list[Sites], parameters: Parameters, vector: Floats, like: "_State | None" = None
    ) -> Self:
        """Two states have comparable terms only if one is made `like` the other."""
        model = Covariance.of(*parameters.variogram(vector), simple=blocks[0].degree < 0)
        cost, scores, logs = parameters.penalty(vector), [], []
        lifts: list[float | None] = []
        for block, lift in zip(blocks, like.lifts if like else [None] * len(blocks), strict=True):
            factor = Factor.of(model, block, _STEADYING, lift)
            if factor is None:
                return cls(vector, math.inf, np.zeros(1), np.zeros(1), [])
            scores.append(factor.whitened(block))
            logs.append(np.log(factor.lower.diagonal()))
            lifts.append(factor.lift)
            cost -= 0.5 * factor.pushed.shape[1] * math.log(factor.lift)
        all_scores, all_logs = np.concatenate(scores), np.concatenate(logs)
        return cls(vector, cost + all_logs.sum() + 0.5 * all_scores @ all_scores, all_scores, all_logs, lifts)


def _minimum(blocks: list[Sites], parameters: Parameters, start: Floats, to_beat: float = math.inf) -> _State:
    """Fisher scoring, damped and within bounds. It takes a fifth of the evaluations of L-BFGS.

    The search gives up once it plainly cannot get below `to_beat`.
    """
    state, damping = _State.at(blocks, parameters, start), 0.5
    for _ in range(_STEPS if math.isfinite(state.cost) else 0):
        moved = [
            _State.at(blocks, parameters, state.vector + h, state) for h in _DIFFERENCE * np.eye(len(start))
        ]
        if not moved or any(math.isinf(each.cost) for each in moved):
            break
        logs = np.array([each.logs - state.logs for each in moved]) / _DIFFERENCE
        scores = np.array([each.scores - state.scores for each in moved]) / _DIFFERENCE
        precision = parameters.precision(state.vector)
        means = scores + logs * state.scores  # how each conditional mean moves, in standard deviations
        slope = logs.sum(axis=1) + scores @ state.scores + precision * (state.vector - parameters.start)
        information = means @ means.T + 2 * logs @ logs.T + np.diag(precision)
        free = np.where(slope > 0, state.vector > parameters.low, state.vector < parameters.high)
        for _ in range(_RETRIES):
            step = np.zeros(len(start))
            step[free] = -np.linalg.solve(
                information[free][:, free] + damping * np.eye(free.sum()), slope[free]
            )
            promised = -0.5 * slope @ step
            step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
            trial = _State.at(
                blocks, parameters, np.clip(state.vector + step, parameters.low, parameters.high)
            )
            if trial.cost < state.cost:
                break
            damping = 8 * damping + 0.02 * information.diagonal().min()
        else:
            break
        # Along a ridge the expected curvature is above the real one, so go on while that pays.
        while state.cost - trial.cost > 1.3 * promised and np.abs(step).max() < _LONGEST_STEP:
            step *= 2
            farther = _State.at(
                blocks, parameters, np.clip(state.vector + step, parameters.low, parameters.high)
            )
            if farther.cost >= trial.cost:
                break
            trial = farther
        gain, state, damping = max(promised, state.cost - trial.cost), trial, damping / 4
        if gain < _SETTLED * len(blocks) or state.cost - _HOPE * max(gain, 0.1) > to_beat:
            break
    return state


def _coarsened(sites: Sites, spacing: float) -> Sites:
    """Drop the last bits, which a shift to UTM changes, and which a smooth model's search amplifies."""

    def snapped(numbers: Floats, size: float, bits: int) -> Floats:
        step = 2.0 ** (math.frexp(size * 1.01)[1] - bits)  # off 1, so that a power of two is no boundary
        return np.round(numbers / step) * step

    values = [
        snapped(part, np.abs(part).max(initial=0), 30) for part in np.split(sites.values, sites.edges[1:-1])
    ]
    return replace(sites, points=snapped(sites.points, spacing, 20), values=np.concatenate(values))


def _places(sites: Sites) -> int:
    """Count distinct positions. Two that became one would share their nugget."""
    return len(np.unique(sites.points.T, axis=0))


def _blocks(sites: Sites) -> list[Indices]:
    everything = np.arange(len(sites))
    if len(sites) <= _WHOLE:
        return [everything]
    count = math.ceil(len(sites) / _BLOCK)
    wanted = set(np.linspace(0, count - 1, min(count, _BLOCKS)).round().astype(int).tolist())
    blocks, waiting = [], [(everything, 0, count)]
    while waiting:  # cut the longest side in proportion, but only where a wanted block lies
        inside, first, stop = waiting.pop()
        if not any(first <= number < stop for number in wanted):
            continue
        if stop - first == 1:
            blocks.append(np.sort(inside))
            continue
        points, middle = sites.points[:, inside], (first + stop) // 2
        sides = np.ptp(points, axis=1)
        inside = inside[np.argsort(points[np.argmax(sides > 0.999 * sides.max())], kind="stable")]
        cut = len(inside) * (middle - first) // (stop - first)
        waiting += [(inside[:cut], first, middle), (inside[cut:], middle, stop)]
    each = _BLOCK // (len(sites.edges) - 1)
    ranges = zip(sites.edges, sites.edges[1:], strict=False)
    return [
        *blocks,
        np.concatenate([start + np.sort(shuffled(stop - start)[:each]) for start, stop in ranges]),
    ]


def _scales(sites: Sites, blocks: list[Sites]) -> Scales:
    span = float(np.ptp(sites.points, axis=1).max()) or 1.0
    gaps = []
    for block in blocks[: max(1, len(blocks) - 1)]:
        points = np.unique(block.points.T, axis=0)
        if len(points) > 1:
            gaps.append(cKDTree(points).query(points, [min(4, len(points))])[0][:, 0])
    spacing = float(np.median(np.concatenate(gaps))) if gaps else span
    variances = np.array([np.mean(values**2) for values in np.split(sites.values, sites.edges[1:-1])])
    return Scales(sites.dim, span, spacing, np.where(variances > 0, variances, 1.0), bool(variances[0] > 0))
