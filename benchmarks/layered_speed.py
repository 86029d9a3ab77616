"""A million points to 2048 x 2048: `layered` and `auto` beside GMT and SciPy, and ten million.

    python benchmarks/layered_speed.py

Needs `gmt` on the path. Each of our cases runs in a process of its own, so that its peak memory is
its own; that includes the interpreter and the points. Times leave out start-up and compilation.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import proc

SIDE = 2048
BOUNDS = (0, 0, SIDE - 1, SIDE - 1)
MILLION = 1_000_000
# One more layer for each fourfold of points, which keeps about one point to a cell of the last.
CASES = {
    "`layered`, given parameters": (MILLION, "layered", {"bias": 0.01, "layers": 11}),
    "`auto`": (MILLION, "auto", {}),
    "`layered`, 10M points": (10 * MILLION, "layered", {"bias": 0.01, "layers": 13}),
}


def ground():
    """Hills about 1,000 high, with detail down to eight cells."""
    return 1000 * proc.noise.Fractal(proc.noise.Perlin(2, seed=1), octaves=7, frequency=1 / 512)


def make_points(count, path):
    random, field = np.random.default_rng(0), ground()
    with path.open("wb") as file:
        for _ in range(count // MILLION):
            positions = random.uniform(0, SIDE - 1, (MILLION, 2))
            np.column_stack([positions, field(positions)]).tofile(file)


def peak_gigabytes():
    if sys.platform == "linux":  # ru_maxrss would carry over the parent's peak
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def run_ours(name, folder):
    count, method, options = CASES[name]
    rows = np.fromfile(folder / f"{count}.bin").reshape(-1, 3)
    proc.fit(rows[:1000, :2], rows[:1000, 2], "layered").grid((8, 8))
    times = []
    for _ in range(3 if count == MILLION else 2):
        start = time.perf_counter()
        grid = proc.fit(rows[:, :2], rows[:, 2], method, **options).grid((SIDE, SIDE), BOUNDS)
        times.append(time.perf_counter() - start)
    np.save(folder / "grid.npy", grid)
    print(json.dumps([min(times), peak_gigabytes()]))


def run_gmt(folder):
    region = [f"-R0/{SIDE - 1}/0/{SIDE - 1}", "-I1", "-bi3d"]
    start = time.perf_counter()
    with subprocess.Popen(
        ["gmt", "blockmean", f"{MILLION}.bin", *region, "-bo3d"], stdout=subprocess.PIPE, cwd=folder
    ) as means:
        subprocess.run(
            ["gmt", "surface", *region, "-T0.25", "-Ggmt.nc"], stdin=means.stdout, cwd=folder, check=True
        )
    seconds = time.perf_counter() - start
    nodes = subprocess.check_output(["gmt", "grd2xyz", "gmt.nc", "-ZTLd"], cwd=folder)
    return seconds, np.frombuffer(nodes).reshape(SIDE, SIDE)


def run_scipy(folder):
    from scipy.interpolate import griddata

    rows, axis = np.fromfile(folder / f"{MILLION}.bin").reshape(-1, 3), np.arange(float(SIDE))
    start = time.perf_counter()
    with threadpool_limits(1):  # it solves a 2 x 2 system for each triangle, and threads only slow that
        grid = griddata(rows[:, :2], rows[:, 2], (axis[None], axis[::-1, None]), "linear")
    return time.perf_counter() - start, grid


def main(folder):
    for count in (MILLION, 10 * MILLION):
        make_points(count, folder / f"{count}.bin")
    truth, results = ground().grid((SIDE, SIDE), BOUNDS), {}

    def error(grid):
        return np.sqrt(np.mean((grid - truth)[8:-8, 8:-8] ** 2))  # inside the hull, where SciPy has values

    for name, run in {"GMT `blockmean`, `surface`": run_gmt, "SciPy `griddata`, linear": run_scipy}.items():
        seconds, grid = run(folder)
        results[name] = seconds, error(grid), ""
    for name in CASES:
        seconds, peak = json.loads(subprocess.check_output([sys.executable, __file__, name, folder]))
        results[name] = seconds, error(np.load(folder / "grid.npy")), f"{peak:.2f}"

    gmt, scipy, one, _, ten = (seconds for seconds, _, _ in results.values())
    print("| Gridder | Seconds | Times as fast as GMT | As SciPy | RMS error | Peak GB |")
    print("|---|---|---|---|---|---|")
    for name, (seconds, rms, peak) in results.items():
        ratios = " | " if "10M" in name else f"{gmt / seconds:.1f} | {scipy / seconds:.1f}"
        print(f"| {name} | {seconds:.2f} | {ratios} | {rms:.3f} | {peak} |")
    print(f"\n10M points take {ten / one:.1f} times as long as 1M.")


if __name__ == "__main__":
    if sys.argv[1:]:
        run_ours(sys.argv[1], Path(sys.argv[2]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(scratch))
