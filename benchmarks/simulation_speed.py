"""A conditioned 512 x 512 field from 500 points: `simulate` beside GSTools' CondSRF.

    python benchmarks/simulation_speed.py

Both get ordinary Kriging with the same exponential variogram, and each time runs from the points to
the grid. GSTools sums its default 1,000 waves and `simulate` 2,048. GSTools takes a minute or two,
and four times as long without the `chunk_size` that it is given here.
"""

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


def theirs():
    model = gstools.Exponential(dim=2, var=SILL, len_scale=RANGE / 3)
    field = gstools.CondSRF(gstools.krige.Ordinary(model, POSITIONS.T, VALUES))
    return field.structured([AXIS, AXIS], seed=1, chunk_size=100).T[::-1]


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
    fit = proc.fit(POSITIONS, VALUES, "kriging", **VARIOGRAM)
    mean, deviation = fit.grid((SIDE, SIDE), BOUNDS), np.sqrt(fit.variance.grid((SIDE, SIDE), BOUNDS))
    rows = {
        "GSTools CondSRF": timed(1, theirs),
        "`simulate`, same variogram": timed(4, ours, VARIOGRAM),
        "`simulate`, fitting a variogram too": timed(2, ours, {}),
    }
    peer = rows["GSTools CondSRF"][0]
    print("| Simulator | Seconds | Times as fast | By CPU time | RMS departure, in Kriging deviations |")
    print("|---" * 5 + "|")
    for name, (times, grid) in rows.items():
        departure = "" if "fitting" in name else f"{np.sqrt(np.mean(((grid - mean) / deviation) ** 2)):.2f}"
        wall, cpu = peer / times
        print(f"| {name} | {times[0]:.2f} | {wall:.0f} | {cpu:.0f} | {departure} |")


if __name__ == "__main__":
    main()
