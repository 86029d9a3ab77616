"""Time to read a clean CSV, beside pandas, and how it grows with the file.

    python benchmarks/reading.py [ROWS]

Each time is the best of three, after a first read has loaded the compiled code.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import proc

FORMS = {"survey, 2 and 3 decimals": "%.2f,%.2f,%.3f\n", "full precision": "%r,%r,%r\n"}
BLOCK = 100_000


def write(path, form, rows):
    """Repeat one block of rows, since formatting takes far longer than reading."""
    numbers = np.random.default_rng(0).random((BLOCK, 3)) * [1e4, 1e4, 2e3] + [5e5, 5e6, 0]
    block = form * BLOCK % tuple(numbers.ravel().tolist())
    with path.open("w") as file:
        file.write("x,y,z\n")
        file.writelines([block] * (rows // BLOCK))


def best_times(readers, path):
    times = [[] for _ in readers]
    for _ in range(3):
        for taken, read in zip(times, readers, strict=True):
            start = time.perf_counter()
            read(path)
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def main(rows=10_000_000):
    print(f"| CSV of {rows:,} rows | proc (s) | pandas (s) | proc / pandas | time / time for a tenth |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        for name, form in FORMS.items():
            write(small, form, rows // 10)
            write(large, form, rows)
            np.testing.assert_allclose(proc.read_points(small).values, pd.read_csv(small).z, rtol=1e-12)
            (tenth,) = best_times([proc.read_points], small)
            ours, theirs = best_times([proc.read_points, pd.read_csv], large)
            print(f"| {name} | {ours:.2f} | {theirs:.2f} | {ours / theirs:.2f} | {ours / tenth:.1f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
