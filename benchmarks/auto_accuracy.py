"""Held-out RMS error of `auto` beside six peers, and the coverage of Kriging's 95% intervals.

    python benchmarks/auto_accuracy.py [SEED]

Needs the `bench` extra and the real data in ../shared/data. SEED picks the samples.
"""

import sys
import warnings
from pathlib import Path

import gstools
import numpy as np
import rasterio
import verde
from pykrige.ok import OrdinaryKriging
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_limits

import proc

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
HELD_OUT = 2000
ELEVATION_MODELS = ("SainteHelens.dem", "bigtujunga.tif", "N42E001.hgt", "pysheds_dem.tif", "tut_relief.nc")


def table(name):
    rows = np.genfromtxt(DATA / "benchmarks" / name, delimiter=",", skip_header=1)
    return rows[:, :2], rows[:, 2]


def cells(name):
    """Valid cells, with positions counted in cells."""
    with rasterio.open(DATA / "files" / name) as raster:
        heights = raster.read(1, masked=True)
    rows, columns = np.nonzero(~np.ma.getmaskarray(heights))
    return np.column_stack([columns, -rows]).astype(float), heights.compressed().astype(float)


def sampled(positions, values, count, seed):
    order = np.random.default_rng([seed, count]).permutation(len(values))
    known, unseen = order[:count], order[count : count + HELD_OUT]
    return positions[known], values[known], positions[unseen], values[unseen]


def data_sets(seed):
    for name in ("sic97", "sic2004"):
        yield name.upper(), (*table(f"{name}_train.csv"), *table(f"{name}_test.csv"))
    for count in (300, 1000):
        yield f"volcano, {count:,}", sampled(*table("volcano.csv"), count, seed)
    for name in ELEVATION_MODELS:
        everything = cells(name)
        for count in (400, 1500):
            yield f"{name}, {count:,}", sampled(*everything, count, seed)


def pykrige(model):
    return lambda p, v, q: OrdinaryKriging(*p.T, v, variogram_model=model).execute("points", *q.T)[0]


def gstools_matern(p, v, q):
    model = gstools.Matern(dim=2)
    model.fit_variogram(*gstools.vario_estimate(p.T, v), max_eval=100_000)
    # GSTools' ordinary Kriging (by pseudo-inverse) in dual form: its own loop would take most of the run.
    matrix = np.pad(model.covariance(cdist(p, p)) + model.nugget * np.eye(len(v)), (0, 1), constant_values=1)
    matrix[-1, -1] = 0
    weights = np.linalg.pinv(matrix, hermitian=True, rtol=None) @ np.append(v, 0)
    return model.covariance(cdist(q, p)) @ weights[:-1] + weights[-1]


def scipy_rbf(kernel):
    return lambda p, v, q: RBFInterpolator(p, v, kernel=kernel)(q)


PEERS = {
    "PyKrige exponential": pykrige("exponential"),
    "PyKrige spherical": pykrige("spherical"),
    "GSTools Matern": gstools_matern,
    "Verde SplineCV": lambda p, v, q: verde.SplineCV().fit(tuple(p.T), v).predict(tuple(q.T)),
    "SciPy thin plate": scipy_rbf("thin_plate_spline"),
    "SciPy linear": scipy_rbf("linear"),
}


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def peer_error(peer, positions, values, places, truth):
    try:
        return rms(peer(positions, values, places) - truth)
    except RuntimeError:  # GSTools' variogram fit did not converge
        return np.nan


def main():
    warnings.simplefilter("ignore")
    columns = ["Set", *PEERS, "`auto`", "over the best peer", "chose", "Kriging's 95% intervals cover"]
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    ratios = []
    for name, (positions, values, places, truth) in data_sets(int(sys.argv[1]) if sys.argv[1:] else 0):
        theirs = [peer_error(peer, positions, values, places, truth) for peer in PEERS.values()]
        fit = proc.fit(positions, values)
        ours = rms(fit(places) - truth)
        ratios.append(ours / np.nanmin(theirs))
        kriged = proc.fit(positions, values, "kriging")
        covered = np.mean(np.abs(kriged(places) - truth) <= 1.96 * np.sqrt(kriged.variance(places)))
        errors = " | ".join(f"{error:.4g}" for error in [*theirs, ours])
        print(f"| {name} | {errors} | {ratios[-1]:.3f} | {fit.method} | {covered:.1%} |", flush=True)
    print(f"\nOver the best peer of each set: mean {np.mean(ratios):.3f}, worst {max(ratios):.3f}.")


if __name__ == "__main__":
    with threadpool_limits(1):  # quicker on matrices of this size
        main()
