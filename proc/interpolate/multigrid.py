"""Conjugate gradients with a multigrid cycle, for the coefficients of quadratic B-splines on a grid."""

import logging
import math
from functools import reduce

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from proc import progress
from proc.checks import Floats
from proc.jit import compiled_fast

_COARSEST = {2: 5000, 3: 600}  # cells that are solved directly
_TOLERANCE = 1e-5  # of the values' size, for the largest change in a step
_MOST_STEPS = 500


def halvable(counts: NDArray[np.intp]) -> NDArray[np.intp]:
    """Round the cells along each axis up, so that they halve down to a grid that is solved directly."""
    factor = 1
    while math.prod(-(-counts // factor)) > _COARSEST[len(counts)]:
        factor *= 2
    return -(-counts // factor) * factor


def solve(matrix: sparse.csr_array, right: Floats, counts: NDArray[np.intp], scale: float) -> Floats:
    """Solve a positive definite system whose solution is about `scale` in size."""
    cycle = _Cycle(matrix, counts)
    solution, residual = np.zeros_like(right), right.copy()
    direction, before, done = np.zeros_like(right), 1.0, 0.0
    with progress.task("Solving", 1) as advance:
        for _ in range(_MOST_STEPS):
            smoothed = cycle(residual)
            now = float(np.einsum("i,i", residual, smoothed))
            if now <= 0:
                return solution
            direction = smoothed + now / before * direction
            pushed = matrix @ direction
            step = now / float(np.einsum("i,i", direction, pushed))
            solution += step * direction
            residual -= step * pushed
            before, change = now, step * np.abs(direction).max() / scale
            if change <= _TOLERANCE:
                return solution
            gained = max(math.log(change) / math.log(_TOLERANCE) - done, 0.0)
            advance(gained)
            done += gained
    logging.getLogger("proc").warning(
        "The solver stopped while still changing by %.1g of the values' size a step.", change
    )
    return solution


class _Cycle:
    """One V-cycle. It is symmetric, as conjugate gradients need."""

    def __init__(self, matrix: sparse.csr_array, counts: NDArray[np.intp]) -> None:
        self._matrix, self._direct = matrix, None
        if math.prod(counts) <= _COARSEST[len(counts)]:
            self._direct = splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
            return
        self._refine = reduce(lambda a, b: sparse.kron(a, b, "csr"), map(_refinement, counts // 2))
        self._coarsen, self._diagonal = self._refine.T.tocsr(), matrix.diagonal()
        self._coarser = _Cycle(self._coarsen @ matrix @ self._refine, counts // 2)
        # Unsigned, since numba would test a signed index for wrapping around.
        self._rows = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data

    def __call__(self, right: Floats) -> Floats:
        if self._direct is not None:
            return self._direct.solve(right)
        solution = np.zeros_like(right)
        _sweep(*self._rows, self._diagonal, right, solution, False)
        solution += self._refine @ self._coarser(self._coarsen @ (right - self._matrix @ solution))
        _sweep(*self._rows, self._diagonal, right, solution, True)
        return solution


def _refinement(count: int) -> sparse.csr_array:
    """Chaikin's rule: the same spline on cells of half the size."""
    fine = np.arange(2 * count + 2, dtype=np.int32)
    first = np.where(fine % 2, 0.25, 0.75)
    places = (np.tile(fine, 2), np.concatenate([fine // 2, fine // 2 + 1]))
    return sparse.csr_array((np.concatenate([first, 1 - first]), places))


@compiled_fast
def _sweep(
    starts: NDArray[np.uint32],
    columns: NDArray[np.uint32],
    entries: Floats,
    diagonal: Floats,
    right: Floats,
    solution: Floats,
    backward: bool,
) -> None:
    """Gauss-Seidel."""
    for step in range(len(right)):
        row = len(right) - 1 - step if backward else step
        rest = right[row]
        for k in range(starts[row], starts[row + 1]):
            rest -= entries[k] * solution[columns[k]]
        solution[row] += rest / diagonal[row]
