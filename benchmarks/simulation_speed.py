"""A conditioned 512 x 512 field from 500 points: `simulate` beside GSTools' CondSRF.

    python benchmarks/simulation_speed.py [--stride N]

Both get ordinary Kriging with the same exponential variogram, and each time runs from the points to
the grid. GSTools sums its default 1,000 waves and `simulate` 2,048. GSTools takes minutes, and four
times as long without the `chunk_size` that it is given here. With --stride it gets only every Nth row,
and its time is multiplied to match.
"""

import argparse
import time

import gstools
import numpy as np

import proc

SIDE, EXTENT = 512, 10_000.0
BOUNDS = (0, 0, EXTENT, EXTENT)
AXIS = np.linspace(0, EXTENT, SIDE)
SILL, RANGE = 40_000.0, 6000.0
VARIOGRAM = {"model": "exponential", "sill": SILL, "range": RANGE, "nugget": 0}

GROUND = 1000 * proc.noise.Fractal(proc.noise.Perlin(2, seed=1), octaves=8, frequency=1 / 4000)
POSITIONS = np.random.default_rng(0).uniform(0, EXTENT, (500, 2))
VALUES = GROUND(POSITIONS)


def theirs(stride):
    model = gstools.Exponential(dim=2, var=SILL, len_scale=RANGE / 3)
    field = gstools.CondSRF(gstools.krige.Ordinary(model, POSITIONS.T, VALUES))
    return field.structured([AXIS, AXIS[::-stride]], seed=1, chunk_size=100).T


def ours(variogram):
    return proc.fit(POSITIONS, VALUES, "kriging", **variogram).simulate(1).grid((SIDE, SIDE), BOUNDS)


def timed(runs, function, *arguments):
    """Return the best wall time and CPU time, and the result."""
    times = []
    for _ in range(runs):
        start = np.array([time.perf_counter(), time.process_time()])
        result = function(*arguments)
        times.append([time.perf_counter(), time.process_time()] - start)
    return np.min(times, axis=0), result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stride", type=int, default=1, choices=[1, 2, 4, 8, 16, 32])
    stride = parser.parse_args().stride
    fit = proc.fit(POSITIONS, VALUES, "kriging", **VARIOGRAM)
    mean, deviation = fit.grid((SIDE, SIDE), BOUNDS), np.sqrt(fit.variance.grid((SIDE, SIDE), BOUNDS))
    peer, grid = timed(1, theirs, stride)
    peer *= stride
    rows = {
        "GSTools CondSRF" + (", estimated" if stride > 1 else ""): (peer, grid),
        "`simulate`, same variogram": timed(4, ours, VARIOGRAM),
        "`simulate`, fitting a variogram too": timed(2, ours, {}),
    }
    print("| Simulator | Seconds | Times as fast | By CPU time | RMS departure, in Kriging deviations |")
    print("|---" * 5 + "|")
    for name, (times, grid) in rows.items():
        kept = np.s_[:: SIDE // len(grid)]
        scores = (grid - mean[kept]) / deviation[kept]
        departure = "" if "fitting" in name else f"{np.sqrt(np.mean(scores**2)):.2f}"
        wall, cpu = peer / times
        print(f"| {name} | {times[0]:.2f} | {wall:.0f} | {cpu:.0f} | {departure} |")


if __name__ == "__main__":
    main()
