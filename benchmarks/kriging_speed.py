"""2,048 points to 128 x 128: `kriging` beside PyKrige, with a given and with a fitted variogram.

    python benchmarks/kriging_speed.py

Needs the `bench` extra. PyKrige always computes the variance. Times are the best of a few runs.
"""

import time

import numpy as np
from pykrige.ok import OrdinaryKriging

import proc

SIDE, EXTENT = 128, 10_000.0
BOUNDS = (0, 0, EXTENT, EXTENT)
AXIS = np.linspace(0, EXTENT, SIDE)
SILL, RANGE = 40_000.0, 6000.0

GROUND = 1000 * proc.noise.Fractal(proc.noise.Perlin(2, seed=1), octaves=8, frequency=1 / 4000)
POSITIONS = np.random.default_rng(0).uniform(0, EXTENT, (2048, 2))
VALUES = GROUND(POSITIONS)


def theirs(given):
    variogram = ("exponential", {"psill": SILL, "range": RANGE, "nugget": 0}) if given else ()
    values, variances = OrdinaryKriging(*POSITIONS.T, VALUES, *variogram).execute("grid", AXIS, AXIS)
    return np.array(values[::-1]), np.array(variances[::-1])


def ours(given, with_variance):
    variogram = {"model": "exponential", "sill": SILL, "range": RANGE, "nugget": 0} if given else {}
    fit = proc.fit(POSITIONS, VALUES, "kriging", **variogram)
    return fit.grid((SIDE, SIDE), BOUNDS), fit.variance.grid((SIDE, SIDE), BOUNDS) if with_variance else None


def timed(runs, function, *arguments):
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = function(*arguments)
        times.append(time.perf_counter() - start)
    return min(times), *result


def main():
    truth = GROUND.grid((SIDE, SIDE), BOUNDS)

    def row(name, seconds, values):
        error = np.sqrt(np.mean((values - truth) ** 2))
        print(f"| {name} | {seconds:.3f} | {peer / seconds:.1f} | {error:.2f} |")

    print("| Gridder | Seconds | Times as fast as PyKrige | RMS error |\n|---|---|---|---|")
    for given in (False, True):
        variogram = "given variogram" if given else "default fit"
        peer, expected, expected_variances = timed(2, theirs, given)
        row(f"PyKrige, {variogram}", peer, expected)
        for with_variance in (False, True):
            seconds, values, variances = timed(5 if given else 2, ours, given, with_variance)
            row(f"`kriging`, {variogram}{', with variance' * with_variance}", seconds, values)
    off, share = np.abs(values - expected).max(), np.abs(variances / expected_variances - 1).max()
    print(f"\nWith the given variogram, values differ from PyKrige's by {off:.1g} at most,")
    print(f"and variances by a share of {share:.1g}.")


if __name__ == "__main__":
    main()
