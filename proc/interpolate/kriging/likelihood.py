"""The unset parameters of a variogram, by restricted maximum likelihood.

Up to a few hundred points the likelihood is exact. Beyond, it is the product of those of compact
blocks, which carry the short distances that decide a prediction, and of one block thinned from all
the data, which carries the long ones. The cost then no longer grows with the data.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import cKDTree

from proc import progress
from proc.checks import Floats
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
_SINGULAR = 1e4  # the cost, for each point, of a model that cannot be factored
_STEPS = 60


def fit_variogram(
    sites: Sites, parts: list[Structure], nugget: float | Matrix | None
) -> tuple[list[Structure], float | Matrix]:
    """Return the structures and the nugget with nothing left unset."""
    blocks = [sites.subset(block) for block in _blocks(sites)]
    scales = _scales(sites, blocks)
    plain = Parameters(parts, 0.0 if nugget is None else nugget, scales)
    freedom = sum(len(block) - block.drift.basis.shape[1] for block in blocks)
    if freedom < 3 or not scales.informative:
        return plain.rounded(plain.start)

    def search(
        parameters: Parameters, start: Floats, advance: Callable[[float], None]
    ) -> tuple[float, Floats]:
        def cost(vector: Floats) -> float:
            determinant, squares = _terms(blocks, *parameters.variogram(vector))
            return (0.5 * (determinant + squares) + parameters.penalty(vector)) / freedom - level

        level = 0.0
        squares = _terms(blocks, *parameters.variogram(start))[1]
        start = parameters.scaled(start, squares / freedom or 1.0)
        level = cost(start)  # so that the stopping rule does not depend on the values' unit
        if len(start):
            settings = {"eps": 1e-5, "ftol": 0.002 / freedom, "gtol": 1e-5, "maxiter": _STEPS}
            start = minimize(cost, start, method="L-BFGS-B", bounds=parameters.bounds, options=settings).x
        advance(1)
        return (cost(start) + level) * freedom, start

    with progress.task("Fitting the variogram", 1 + (nugget is None)) as advance:
        least, best = search(plain, plain.start, advance)
        if nugget is None:
            noisy = Parameters(parts, None, scales)
            other, vector = search(noisy, noisy.start, advance)
            if other < least - _NUGGET_EVIDENCE:
                return noisy.rounded(vector)
    return plain.rounded(best)


def _terms(blocks: list[Sites], parts: list[Structure], nugget: Any) -> tuple[float, float]:
    """Return the log determinant and the sum of squares whose mean is minus the log likelihood."""
    model = Covariance.of(parts, nugget, simple=blocks[0].degree < 0)
    determinant = squares = 0.0
    for block in blocks:
        factor = Factor.of(model, block, _STEADYING)
        if factor is None:
            determinant += _SINGULAR * len(block)
        else:
            determinant += factor.log_determinant()
            squares += float(np.sum(factor.whitened(block) ** 2))
    return determinant, squares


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
