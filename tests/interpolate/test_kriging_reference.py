"""Kriging against the printed answers of gstat, KT3D and MEUK."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import proc

BOUNDS = (1067275, 241459, 1072225, 243934)


@pytest.fixture
def reference(shared_data):
    return shared_data / "benchmarks" / "reference"


@pytest.fixture
def wells(reference):
    rows = np.loadtxt(reference / "pykrige" / "test_data.txt")
    return rows[:, :2], rows[:, 2]


@pytest.fixture
def meuse(shared_data):
    rows = np.loadtxt(shared_data / "benchmarks" / "meuse.csv", delimiter=",", skiprows=1, usecols=(0, 1, 2))
    return rows[:, :2], np.log(rows[:, 2])


def esri_grid(path):
    """Return the x and y of the cells' centres, and the values with row 0 in the south."""
    words = path.read_text().split()
    columns, rows, west, south, cell = map(float, words[1:10:2])
    values = np.array(words[12:], float).reshape(int(rows), int(columns))[::-1]
    return west + cell * (np.arange(columns) + 0.5), south + cell * (np.arange(rows) + 0.5), values


@pytest.mark.parametrize(("name", "drift"), [("test1", "constant"), ("test2", "linear")])
def test_kt3d_ordinary_and_universal(reference, wells, name, drift):
    answer = np.array((reference / "pykrige" / f"{name}_answer.asc").read_text().split()[14:-2], float)
    fit = proc.fit(*wells, "kriging", model="exponential", sill=500, range=3000, nugget=0, drift=drift)
    # KT3D works in single precision, so the eighth digit that it prints is noise.
    np.testing.assert_allclose(fit.grid((100, 100), BOUNDS).ravel(), answer, rtol=0, atol=1e-5)


def test_meuk_external_drift(reference, wells):
    x, y, heights = esri_grid(reference / "pykrige" / "test3_dem.asc")
    # MEUK holds the elevations in single precision.
    ground = RegularGridInterpolator((x, y), heights.T.astype(np.float32).astype(float))
    fit = proc.fit(*wells, "kriging", model="spherical", sill=500, range=3000, nugget=0, external=ground)
    x, y, answer = esri_grid(reference / "pykrige" / "test3_answer.asc")
    np.testing.assert_allclose(fit(np.stack(np.meshgrid(x, y), axis=-1)), answer, rtol=0, atol=1e-9)


def test_kt3d_in_three_dimensions_with_variance(reference):
    rows = np.loadtxt(reference / "pykrige" / "test3d_data.txt", skiprows=1)
    answer = np.loadtxt(reference / "pykrige" / "test3d_answer.txt").reshape(10, 10, 10, 2)[:, ::-1]
    fit = proc.fit(rows[:, :3], rows[:, 3], "kriging", model="linear", sill=1, nugget=0.1)
    # Three decimals, rounded from single precision.
    for field, printed in ((fit, answer[..., 0]), (fit.variance, answer[..., 1])):
        np.testing.assert_allclose(field.grid((10, 10, 10), (0, 0, 0, 9, 9, 9)), printed, rtol=0, atol=6e-4)


def test_gstat_ordinary_with_variance(reference, meuse):
    answer = np.loadtxt(reference / "gstat" / "meuse_ok_first10.csv", delimiter=",", skiprows=1)
    fit = proc.fit(*meuse, "kriging", model="spherical", sill=0.59060780, range=897.0209, nugget=0.05066243)
    np.testing.assert_allclose(fit(answer[:, :2]), answer[:, 2], rtol=0, atol=5.1e-7)
    np.testing.assert_allclose(fit.variance(answer[:, :2]), answer[:, 3], rtol=0, atol=6e-8)


def test_gstat_sample_variogram(reference, meuse):
    answer = np.loadtxt(reference / "gstat" / "meuse_variogram.csv", delimiter=",", skiprows=1)
    found = proc.variogram(*meuse)
    np.testing.assert_array_equal(found.pairs, answer[:, 0])
    np.testing.assert_allclose(found.distance, answer[:, 1], rtol=0, atol=5.1e-6)
    np.testing.assert_allclose(found.gamma, answer[:, 2], rtol=0, atol=5.1e-8)


@pytest.mark.parametrize("name", ["sic97", "sic2004"])
def test_intervals_cover_held_out_measurements(shared_data, name):
    known, unseen = (
        np.loadtxt(
            shared_data / "benchmarks" / f"{name}_{part}.csv", delimiter=",", skiprows=1, usecols=(0, 1, 2)
        )
        for part in ("train", "test")
    )
    fit = proc.fit(known[:, :2], known[:, 2], "kriging")
    covered = np.abs(fit(unseen[:, :2]) - unseen[:, 2]) <= 1.96 * np.sqrt(fit.variance(unseen[:, :2]))
    assert 0.90 <= covered.mean() <= 0.98
