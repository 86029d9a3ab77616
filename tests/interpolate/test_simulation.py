import numpy as np
import pytest

import proc
from proc.interpolate.kriging.curves import curve
from proc.interpolate.kriging.spectra import Spectrum

UTM = np.array([500_000.0, 5_100_000.0, 0.0])
ROUGH = {"model": "exponential", "sill": 4.0, "range": 600.0, "nugget": 0}


def survey(count=30, dim=2, seed=0):
    positions = np.random.default_rng(seed).uniform(0, 1000, (count, dim))
    return positions + UTM[:dim], 3 * np.sin(positions[:, 0] / 200) + positions[:, -1] / 300


@pytest.mark.parametrize(
    ("model", "shape"),
    [
        *((name, 0.0) for name in ("exponential", "spherical", "gaussian", "squared-exponential", "linear")),
        *(("matern", smoothness) for smoothness in (0.1, 1.0, 20.0)),
        *(("power", exponent) for exponent in (0.1, 1.95)),
    ],
)
@pytest.mark.parametrize("extent", [0.02, 1.0, 100.0])
def test_the_waves_have_the_models_variogram(model, shape, extent):
    spectrum, lags = Spectrum(model, shape, extent, extent / 30), extent * np.geomspace(1e-3, 2, 12)
    found = np.zeros(len(lags))
    for key in range(4):
        vectors, amplitudes, _ = spectrum.drawn(key)
        found += (1 - np.sinc(2 * np.outer(lags, np.linalg.norm(vectors, axis=1)))) @ amplitudes**2 / 8
    assert found == pytest.approx(curve(model, shape, lags), rel=0.03)


SECOND = dict(zip(("positions", "values"), survey(40, seed=5), strict=True))
KINDS = {
    "fitted": (2, 30, {}),
    "anisotropic": (2, 30, {**ROUGH, "model": "spherical", "azimuth": 30, "ratio": 0.25}),
    "simple": (2, 30, {**ROUGH, "range": 1e5, "mean": 1.0}),
    "nugget": (2, 30, {**ROUGH, "nugget": 1.0}),
    "errors": (2, 30, {**ROUGH, "error": 0.8}),
    "drift": (2, 30, {"model": "power", "exponent": 1.5, "sill": 1e-3, "nugget": 0, "drift": "quadratic"}),
    "external": (2, 30, {**ROUGH, "external": proc.noise.Perlin(2).scale(400)}),
    "nested 3D": (
        3,
        30,
        {
            "nugget": 0,
            "structures": [
                {"model": "gaussian", "sill": 2, "range": 900, "vertical_ratio": 0.3, "dip": 30, "ratio": 1},
                {"model": "exponential", "sill": 0.3, "range": 300},
            ],
        },
    ),
    "co-Kriging": (
        2,
        10,
        {**ROUGH, "sill": [[4, 3.6], [3.6, 4]], "nugget": [[0.1, 0.05], [0.05, 0.1]], "secondary": SECOND},
    ),
    "local": (2, 50, {**ROUGH, "neighbours": 32}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_many_seeds_have_the_kriging_mean_and_variance(kind):
    dim, count, options = KINDS[kind]
    positions, values = survey(count, dim)
    fit, seeds = proc.fit(positions, values, "kriging", **options), 200
    places = np.random.default_rng(1).uniform(-150, 1150, (40, dim)) + UTM[:dim]
    places[:5] = positions[:5] + 4
    drawn = np.array([fit.simulate(seed)(places) for seed in range(seeds)])
    scores = (drawn - fit(places)) / np.sqrt(fit.variance(places))
    assert np.abs(scores.mean(axis=0)).max() < 4 / np.sqrt(seeds)
    assert np.abs(np.log(scores.var(axis=0))).max() < 4.2 * np.sqrt(2 / seeds)
    assert scores.var() == pytest.approx(1, abs=0.08)
    assert np.mean(np.abs(scores) < 1.96) == pytest.approx(0.95, abs=0.015)
    if fit.exact:
        assert fit.simulate(7)(positions) == pytest.approx(values, abs=1e-6)


def test_a_nugget_that_is_noise_stays_out_of_the_surface():
    fit = proc.fit(*survey(), "kriging", **{**ROUGH, "nugget": 2.0}, exact=False)
    places = survey(60, seed=2)[0]
    errors = np.array([fit.simulate(seed)(places) for seed in range(150)]) - fit(places)
    assert np.mean(errors**2 / (fit.variance(places) - 2.0)) == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("shape", [(7, 1030), (3, 4, 5)])
def test_a_grid_holds_the_values_at_its_nodes(shape):
    field = proc.fit(*survey(dim=len(shape)), "kriging", **{**ROUGH, "nugget": 0.5}).simulate(3)
    nodes = proc.field.lattice.nodes(
        proc.field.lattice.axes(len(shape), shape, field.bounds), 0, np.prod(shape)
    )
    assert field.grid(shape).ravel() == pytest.approx(field(nodes), abs=1e-8)


@pytest.mark.parametrize("dim", [2, 3])
def test_twin(dim, assert_twin):
    fit = proc.fit(*survey(dim=dim), "kriging", **ROUGH, azimuth=20, ratio=0.5)
    places = survey(200, dim, seed=3)[0]
    proc.gl.evaluate(fit, places)  # what this caches must not reach the simulation
    field = fit.simulate(1)
    assert_twin(field, places)
    rise = (field(places + np.eye(dim)[0] * 1e-3) - field(places - np.eye(dim)[0] * 1e-3)) / 2e-3
    assert field.gradient(places)[:, 0] == pytest.approx(rise, abs=1e-3 * np.abs(rise).max())


def test_one_factorisation_serves_every_seed(monkeypatch):
    positions, values = survey()
    fit = proc.fit(positions, values, "kriging", **{**ROUGH, "nugget": 0.1})
    before = fit(positions + 9)
    monkeypatch.delattr("proc.interpolate.kriging.system.Factor.of")
    found = [fit.simulate(seed)(UTM[:2] + 500) for seed in (0, 1, 0)]
    assert found == pytest.approx([1.3421898, 2.5408658, 1.3421898], abs=1e-6)
    assert np.array_equal(fit(positions + 9), before)


def test_fits_made_of_kriging_simulate_and_others_refuse():
    positions, values = survey(20)
    noise = proc.noise.Perlin(2).scale(90)
    for options in ({}, {"method": "kriging", "detail": noise, "outside": "nodata"}):
        field = proc.fit(positions, values, **options).simulate(2)
        assert field(positions) == pytest.approx(values, abs=1e-6)
    assert np.isnan(field(UTM[:2] - 500))
    first, second = proc.fit(positions, np.column_stack([values] * 2), "kriging", **ROUGH).simulate()(UTM[:2])
    assert first != second
    assert proc.fit(positions[:1], [5.0], "kriging", **ROUGH).simulate()(positions[0]) == pytest.approx(5)
    assert proc.fit(positions, 0 * values, "kriging").simulate()(positions) == pytest.approx(0, abs=1e-6)
    with pytest.raises(proc.InputError, match='"nearest" cannot simulate'):
        proc.fit(positions, values, "nearest").simulate()
    with pytest.raises(proc.InputError, match="seed must be"):
        proc.fit(positions, values, "kriging", **ROUGH).simulate(-1)


def test_the_grid_command_simulates(tmp_path, command):
    positions, values = survey()
    np.savetxt(tmp_path / "in.csv", np.c_[positions, values], delimiter=",", header="x,y,z", comments="")
    bounds = (500_000, 5_100_000, 501_000, 5_101_000)
    arguments = ("grid", tmp_path / "in.csv", "-o", tmp_path / "out.npy", "--size", "9x9", "--simulate", 4)
    command(*arguments, "--bounds", ",".join(map(str, bounds)))
    expected = proc.fit(positions, values, "kriging").simulate(4).grid((9, 9), bounds)
    assert np.load(tmp_path / "out.npy") == pytest.approx(expected, abs=1e-5)
    assert "cannot simulate" in command(*arguments, "--method", "idw", fails=True)
