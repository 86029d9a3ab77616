"""Many small dense systems, each on one thread.

OpenBLAS spreads even a matrix of 100 rows over its threads, which on a busy machine is ten times
slower than not. Large systems still go to it.
"""

import numpy as np

from proc.checks import Floats
from proc.jit import compiled_fast, in_parallel

_SMALL = 500  # rows


def solve(matrix: Floats, right: Floats) -> Floats:
    """Solve (p, n, n) systems for (p, n, k) right sides. A singular one gives numbers that are not finite."""
    solution = np.full_like(right, np.nan)
    if matrix.shape[1] <= _SMALL:
        in_parallel(_eliminate, len(matrix), matrix, right, solution, least=4)
        return solution
    for system in range(len(matrix)):
        try:
            solution[system] = np.linalg.solve(matrix[system], right[system])
        except np.linalg.LinAlgError:
            continue
    return solution


@compiled_fast
def _eliminate(start: int, stop: int, matrix: Floats, right: Floats, solution: Floats) -> None:
    """Gaussian elimination a row at a time, with column pivoting. Finished rows have a pivot of one."""
    size, columns = right.shape[1], right.shape[2]
    upper, order = np.empty((size, size + columns)), np.empty(size, np.uint64)
    for system in range(start, stop):
        for j in range(size):
            order[j] = j
        for i in range(size):
            row = upper[i]
            for j in range(size):
                row[j] = matrix[system, i, order[j]]
            for j in range(columns):
                row[size + j] = right[system, i, j]
            for k in range(0, i - 3, 4):  # four rows a pass, since memory is the limit
                a = row[k]
                b = row[k + 1] - a * upper[k, k + 1]
                c = row[k + 2] - a * upper[k, k + 2] - b * upper[k + 1, k + 2]
                d = row[k + 3] - a * upper[k, k + 3] - b * upper[k + 1, k + 3] - c * upper[k + 2, k + 3]
                for j in range(np.uint64(k + 4), np.uint64(size + columns)):
                    row[j] -= (
                        a * upper[k, j] + b * upper[k + 1, j] + c * upper[k + 2, j] + d * upper[k + 3, j]
                    )
            for k in range(i - i % 4, i):
                a = row[k]
                for j in range(np.uint64(k + 1), np.uint64(size + columns)):
                    row[j] -= a * upper[k, j]
            pivot, largest = i, 0.0
            for j in range(i, size):
                if abs(row[j]) > largest:
                    pivot, largest = j, abs(row[j])
            order[i], order[pivot] = order[pivot], order[i]
            for k in range(i + 1):
                upper[k, i], upper[k, pivot] = upper[k, pivot], upper[k, i]
            inverse = 1.0 / row[i]
            for j in range(np.uint64(i + 1), np.uint64(size + columns)):
                row[j] *= inverse
        for column in range(columns):
            found = upper[size - 1][:size]  # the last row has nothing right of its pivot, so it is free
            for i in range(size - 1, -1, -1):
                rest = upper[i, size + column]
                for j in range(np.uint64(i + 1), np.uint64(size)):
                    rest -= upper[i, j] * found[j]
                solution[system, order[i], column] = found[i] = rest
