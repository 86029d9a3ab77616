"""Peak memory and time of `proc grid` to a GeoTIFF, as the grid grows. Linux only.

python benchmarks/large_grid.py [SIDE]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np


def measured(folder, side):
    """Return the seconds and the peak bytes of one run."""
    arguments = ["grid", "points.npy", "--method", "layered", "--size", f"{side}x{side}", "-o", "grid.tif"]
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-m", "proc", *arguments], cwd=folder, stdout=sys.stderr) as run:
        _, status, usage = os.wait4(run.pid, 0)
    assert status == 0
    return time.perf_counter() - start, 1024 * usage.ru_maxrss


def main(side=16_384):
    x, y = np.random.default_rng(0).random((2, 20_000)) * 1e4
    print("| Grid | Time (s) | Peak memory (GB) | Memory / the grid as float64 |")
    print("|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "points.npy"), np.column_stack([x, y, 300 * np.sin(x / 900) * np.cos(y / 700)]))
        measured(folder, 64)  # compiles
        for each in side // 4, side:
            seconds, peak = measured(folder, each)
            print(f"| {each:,} x {each:,} | {seconds:.1f} | {peak / 1e9:.2f} | {peak / (8 * each**2):.2f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
