"""The Kriging variance of one system.

It is the variance of the nearest datum as a guess, less what all the data can explain of that
guess's error. Both are as small as the answer, where the textbook form subtracts two numbers as
large as the sill. So it is exactly zero at the data, and large jobs can use single precision.
"""

from contextlib import nullcontext

import numpy as np
from scipy.linalg import get_blas_funcs

from proc.checks import Floats
from proc.interpolate.blas_threads import one_blas_thread
from proc.interpolate.kriging import covariance
from proc.interpolate.kriging.system import PAIRS_PER_PIECE, Factor, System
from proc.jit import in_parallel

_CHUNK = 1 << 23  # covariances held at a time
_LARGE = 2e10  # multiplications, from which single precision is tried and BLAS gets its threads
_TRIAL, _TRIAL_ERROR = 48, 1e-4  # it must match this many double-precision answers this closely


def variance(system: System, targets: Floats, external: Floats) -> Floats:
    large = targets.shape[1] * len(system.sites) ** 2 > _LARGE
    with nullcontext() if large else one_blas_thread():
        return _variance(system, targets, external, large)


def _variance(system: System, targets: Floats, external: Floats, large: bool) -> Floats:
    from scipy.spatial import cKDTree  # late: a fit with a given variogram needs no tree

    sites, count, factor = system.sites, targets.shape[1], system.factor()
    metric = system.model.metrics[0]
    nearest = cKDTree((metric @ sites.points[:, : sites.edges[1]]).T).query((metric @ targets).T)[1]

    def at(chosen: np.ndarray, lower: np.ndarray) -> Floats:
        return _chunk(
            system, factor, lower, targets.take(chosen, axis=1), external[:, chosen], nearest[chosen]
        )

    lower: np.ndarray = factor.lower
    if large and 1e-25 < factor.largest < 1e25:
        with np.errstate(all="ignore"):  # the unset triangle holds anything
            single = lower.astype(np.float32)
        trial = np.linspace(0, count - 1, _TRIAL).astype(np.intp)
        if np.allclose(at(trial, single), at(trial, lower), rtol=_TRIAL_ERROR, atol=0):
            lower = single
    order, result = np.argsort(nearest, kind="stable"), np.empty(count)
    for chosen in np.array_split(order, count * len(sites) // _CHUNK + 1):
        result[chosen] = at(chosen, lower)
    return result


def _chunk(
    system: System, factor: Factor, lower: np.ndarray, targets: Floats, external: Floats, nearest: np.ndarray
) -> Floats:
    sites, count, drift = system.sites, len(nearest), system.sites.drift
    rows, result = np.empty((count, len(sites)), lower.dtype), np.empty(count)
    arguments = (targets, nearest, sites.points, sites.edges, system.model, system.seen, sites.noise)
    in_parallel(
        covariance.contrasts, count, *arguments, rows, result, least=PAIRS_PER_PIECE // len(sites) + 1
    )
    gemv, gemm, trsm = get_blas_funcs(("gemv", "gemm", "trsm"), (lower,))
    if drift.basis.shape[1]:
        along = np.array([gemv(1.0, rows.T, column, trans=1) for column in drift.basis.T], np.float64).T
        if len(drift.to_basis) > 1:  # the nearest datum is a biased guess until the drift is made up
            short = drift.terms(targets, external).T @ drift.to_basis - drift.basis[nearest]
            pulled = short @ (drift.basis.T @ factor.pushed)
            result += (short * (pulled - 2 * along)).sum(axis=1)
            along -= pulled
            rows = gemm(-1.0, factor.pushed, short, 1.0, rows.T, trans_b=1, overwrite_c=1).T
        result += (along**2).sum(axis=1) / factor.lift
    explained = trsm(1.0, lower, rows.T, lower=1, overwrite_b=1).T
    return np.maximum(result - np.vecdot(explained, explained), 0.0)
