import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

import proc
from proc.interpolate.blas_threads import one_blas_thread
from proc.interpolate.kriging import variance

UTM = np.array([512_345.678, 5_123_456.789, 1234.5])
MODELS = {
    "exponential": ({}, lambda h: 1 - np.exp(-3 * h)),
    "spherical": ({}, lambda h: np.where(h < 1, 1.5 * h - 0.5 * h**3, 1)),
    "gaussian": ({}, lambda h: 1 - np.exp(-3 * h**2)),
    "squared-exponential": ({}, lambda h: (1 - np.exp(-3 * h)) ** 2),
    "matern": ({"smoothness": 1.5}, lambda h: 1 - (1 + 27**0.5 * h) * np.exp(-(27**0.5) * h)),
    "linear": ({}, lambda h: h),
    "power": ({"exponent": 1.6}, lambda h: h**1.6),
}
GIVEN = {"model": "exponential", "sill": 9, "range": 400, "nugget": 0}


@pytest.fixture(scope="module", autouse=True)
def _quick_on_a_busy_machine():
    with one_blas_thread():
        yield


def scattered(count, dim=2, seed=0):
    return np.random.default_rng(seed).uniform(0, 1000, (count, dim))


def hills(positions):
    return 5 * np.sin(positions[:, 0] / 130) * np.cos(positions[:, 1:].sum(axis=1) / 170)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def exponential(a, b, reach=400):
    return np.exp(-3 * cdist(a, b) / reach)


def simulated(covariance, seed=0):
    return np.linalg.cholesky(covariance) @ np.random.default_rng(seed).normal(size=len(covariance))


def textbook(among, towards, own, drift, drift_there, values):
    """Solve the bordered system for every target. Return the predictions and the variances."""
    matrix = np.block([[among, drift], [drift.T, np.zeros((drift.shape[1],) * 2)]])
    right = np.vstack([towards, drift_there.T])
    weights = np.linalg.solve(matrix, right)
    return values @ weights[: len(values)], own - (weights * right).sum(axis=0)


def assert_equals(fit, places, expected):
    np.testing.assert_allclose(fit(places), expected[0], rtol=0, atol=1e-7)
    np.testing.assert_allclose(fit.variance(places), expected[1], rtol=1e-7, atol=1e-8)


def polynomial(positions, degree):
    p = np.column_stack([np.ones(len(positions)), positions / 1000]).T
    return [p[:1], p, np.array([p[i] * p[j] for i, j in zip(*np.triu_indices(len(p)), strict=True)])][
        degree
    ].T


@given(
    st.sampled_from(list(MODELS)),
    st.sampled_from([2, 3]),
    st.integers(0, 2),
    st.sampled_from([0, 0.7]),
    st.booleans(),
)
def test_matches_the_bordered_system(model, dim, degree, nugget, with_errors):
    shape, curve = MODELS[model]
    positions = scattered(30, dim)
    places = np.vstack([1.4 * scattered(20, dim, 1) - 200, positions[:5]])
    errors = np.linspace(0, 1, 30) * with_errors
    options = {
        "sill": 9,
        "range": 300,
        "nugget": nugget,
        "drift": ("constant", "linear", "quadratic")[degree],
    }
    fit = proc.fit(positions, hills(positions), "kriging", model=model, error=errors, **shape, **options)
    among, towards = (
        -9 * curve(h / 300) - nugget * (h > 0)
        for h in (cdist(positions, positions), cdist(positions, places))
    )
    drifts = polynomial(positions, degree), polynomial(places, degree)
    assert_equals(fit, places, textbook(among + np.diag(errors**2), towards, 0, *drifts, hills(positions)))


def test_simple_kriging_with_the_nugget_as_noise():
    positions = scattered(30)
    places = np.vstack([positions, 5 * scattered(20, seed=1)])
    fit = proc.fit(positions, hills(positions), "kriging", **GIVEN | {"nugget": 2}, mean=3, exact=False)
    among, towards = (
        9 * exponential(positions, positions) + 2 * np.eye(30),
        9 * exponential(positions, places),
    )
    values, variances = textbook(
        among, towards, 11, np.empty((30, 0)), np.empty((50, 0)), hills(positions) - 3
    )
    assert_equals(fit, places, (values + 3, variances))
    assert not fit.exact


def test_nested_structures_and_the_angles_of_anisotropy():
    positions, places = scattered(30, 3), scattered(20, 3, 1)
    tilted = {"azimuth": 90, "dip": 30, "ratio": 0.5, "vertical_ratio": 0.2}  # down towards the east
    structures = [
        {"model": "exponential", "sill": 4, "range": 400, **tilted},
        {"model": "linear", "sill": 0.01},
    ]
    fit = proc.fit(positions, hills(positions), "kriging", structures=structures, nugget=0)
    axes = np.array([[0.75**0.5, 0, -0.5], [0, 2, 0], [2.5, 0, 5 * 0.75**0.5]]).T
    among, towards = (
        4 * exponential(positions @ axes, b @ axes) - 0.01 * cdist(positions, b) for b in (positions, places)
    )
    assert_equals(
        fit, places, textbook(among, towards, 4, np.ones((30, 1)), np.ones((20, 1)), hills(positions))
    )


def test_co_kriging_matches_the_bordered_system():
    first, places = scattered(20), scattered(15, seed=1)
    second = np.vstack([first[:5], scattered(30, seed=2)])
    both, which = np.vstack([first, second]), np.repeat([0, 1], [20, 35])
    values = hills(both) * np.where(which, -2, 1) + 50 * which
    sill, nugget = np.array([[9, -12], [-12, 25]]), np.array([[1, 0.5], [0.5, 2]])
    options = GIVEN | {
        "sill": sill,
        "nugget": nugget,
        "secondary": {"positions": second, "values": values[20:]},
    }
    among = sill[which][:, which] * exponential(both, both) + nugget[which][:, which] * (
        cdist(both, both) == 0
    )
    towards = sill[0, which, None] * exponential(both, places)
    expected = textbook(among, towards, 10, np.eye(2)[which], np.tile([1, 0], (15, 1)), values)
    assert_equals(proc.fit(first, values[:20], "kriging", **options), places, expected)


@pytest.mark.parametrize("neighbours", ["all", 100])
def test_a_dense_secondary_variable_helps(neighbours):
    positions = scattered(400)
    shared, own = (simulated(exponential(positions, positions), seed) for seed in (1, 2))
    first, second = shared + 0.2 * own, {"positions": positions, "values": 100 - 30 * shared}
    alone = proc.fit(positions[:40], first[:40], "kriging")
    helped = proc.fit(positions[:40], first[:40], "kriging", secondary=second, neighbours=neighbours)
    assert rms(helped(positions) - first) < 0.4 * rms(alone(positions) - first)


@pytest.mark.parametrize("model", MODELS)
def test_honours_its_data_with_a_fitted_variogram(model):
    positions = scattered(120) + UTM[:2]
    fit = proc.fit(positions, hills(positions), "kriging", model=model)
    assert np.abs(fit(positions) - hills(positions)).max() < 1e-8 * np.ptp(hills(positions))
    assert fit.variance(positions).max() < 1e-8


def test_a_singular_system_is_mended_and_reported(caplog):
    positions = scattered(200)
    values = hills(positions) + np.random.default_rng(1).normal(0, 0.3, 200)
    fit = proc.fit(positions, values, "kriging", model="gaussian", sill=9, range=900, nugget=0)
    assert "nearly singular" in caplog.text
    places = 0.8 * scattered(300, seed=2) + 100
    assert rms(fit(places) - hills(places)) < 0.3
    assert fit.residual.max < 1e-8 * np.ptp(values)


@pytest.mark.parametrize("extra", ["stray", "twins"])
def test_a_stray_point_or_near_repeats_do_not_derail_the_variogram(extra):
    positions, places = 0.3 * scattered(80), 0.3 * scattered(200, seed=1)
    added = -UTM[None, :2] if extra == "stray" else positions[:10] + 1e-7
    values = np.r_[hills(positions), hills(added) + 0.3]
    fit = proc.fit(np.vstack([positions, added]) + UTM[:2], values, "kriging")
    assert rms(fit(places + UTM[:2]) - hills(places)) < 0.15


def test_the_fitted_variogram_maximises_the_restricted_likelihood():
    positions = scattered(150)
    values = simulated(9 * exponential(positions, positions) + 3 * np.eye(150))
    contrasts = np.linalg.svd(polynomial(positions, 1))[0][:, 3:]

    def cost(logs):
        sill, reach, nugget = np.exp(logs)
        matrix = (
            contrasts.T @ (sill * exponential(positions, positions, reach) + nugget * np.eye(150)) @ contrasts
        )
        return (
            np.linalg.slogdet(matrix)[1] + values @ contrasts @ np.linalg.solve(matrix, values @ contrasts)
        ) / 2

    found = proc.fit(positions, values, "kriging", model="exponential", ratio=1, drift="linear").options
    best = minimize(cost, np.log([9, 400, 3]), method="Nelder-Mead", options={"xatol": 0.01, "fatol": 0.001})
    assert cost(np.log([found["sill"], found["range"], found["nugget"]])) < best.fun + 0.05


def test_anisotropy_and_smoothness_are_recovered_from_blocks():
    positions = scattered(900)
    turned = (
        positions @ np.array([[0.5, 0.75**0.5], [4 * 0.75**0.5, -2]]).T
    )  # along 30 degrees; a quarter across
    fit = proc.fit(positions, simulated(1 - MODELS["matern"][1](cdist(turned, turned) / 400)), "kriging")
    assert fit.options["azimuth"] == pytest.approx(30, abs=3)
    assert fit.options["ratio"] == pytest.approx(0.25, rel=0.2)
    assert fit.options["smoothness"] == pytest.approx(1.5, rel=0.15)
    assert fit.options["nugget"] < 1e-3


@pytest.mark.parametrize("dim", [2, 3])
def test_the_local_form_is_exact_seamless_and_close_to_the_global_one(dim):
    positions = scattered(1200, dim)
    positions = positions[np.linalg.norm(positions - 500, axis=1) > 200]  # with a gap to span
    values = 3 * simulated(exponential(positions, positions))
    whole, local = (proc.fit(positions, values, "kriging", **GIVEN, neighbours=n) for n in ("all", 100))
    assert local.residual.max < 1e-8
    places = scattered(500, dim, 1)
    assert rms((local(places) - whole(places)) / np.sqrt(whole.variance(places))) < 0.1
    np.testing.assert_allclose(local.variance(places), whole.variance(places), rtol=0.15)
    line = np.linspace(-np.arange(100, 100 + dim), 1100 + 20 * np.arange(dim), 20_001)
    assert np.abs(np.diff(local(line) - whole(line), 2)).max() < 1e-3


@pytest.mark.parametrize("model", ["exponential", "gaussian"])
def test_single_precision_is_used_only_where_it_is_accurate(model, monkeypatch):
    positions, places = scattered(300), scattered(2000, seed=1)
    fit = proc.fit(positions, hills(positions), "kriging", **GIVEN | {"model": model}, drift="linear")
    double = fit.variance(places)
    monkeypatch.setattr(variance, "_LARGE", 0)
    np.testing.assert_allclose(fit.variance(places), double, rtol=2e-4)
    assert (fit.variance(places) == double).all() == (model == "gaussian")


@pytest.mark.parametrize(
    ("dim", "count", "options"),
    [
        (2, 2000, GIVEN),
        (2, 100, GIVEN | {"model": "spherical", "mean": 2, "azimuth": 40, "ratio": 0.4}),
        (
            3,
            100,
            GIVEN | {"model": "matern", "smoothness": 1.2, "drift": "quadratic", "dip": 20, "ratio": 0.5},
        ),
        (
            2,
            100,
            {
                "structures": [
                    {"model": "linear", "sill": 0.01},
                    {"model": "gaussian", "sill": 3, "range": 200},
                ],
                "nugget": 0.1,
            },
        ),
    ],
)
def test_twin_at_utm(dim, count, options, assert_twin):
    positions = scattered(count, dim)
    fit = proc.fit(positions + UTM[:dim], hills(positions), "kriging", **options)
    assert fit._sums is not None
    assert_twin(fit, 1.4 * scattered(500, dim, 1) - 200 + UTM[:dim])


def test_a_sum_that_float32_would_ruin_reaches_the_shader_as_a_raster(assert_twin):
    positions = scattered(60)
    fit = proc.fit(positions, hills(positions), "kriging", model="gaussian", sill=9, range=1200, nugget=0)
    assert fit._sums is None
    assert_twin(fit, 0.9 * scattered(500, seed=1) + 50)


def test_repeated_measurements_combine_by_their_precision():
    merged = proc.fit([[0, 0], [0, 0], [300, 0]], [1, 6, 9], "kriging", **GIVEN, error=[1, 2, 1])
    single = proc.fit([[0, 0], [300, 0]], [2, 9], "kriging", **GIVEN, error=[0.8**0.5, 1])
    assert_equals(merged, scattered(9), (single(scattered(9)), single.variance(scattered(9))))


@pytest.mark.parametrize(
    ("count", "options", "message"),
    [
        (50_000, {"neighbours": "all"}, "20 GB.*local form"),
        (9, {"model": "linear", "mean": 0}, "needs a model with a sill"),
        (9, {"mean": 0, "drift": "linear"}, "one or the other"),
        (9, {"model": "spherical", "smoothness": 1}, 'belongs to the model "matern"'),
        (9, {"model": "sperical"}, "spherical"),
        (9, {"sill": 1, "structures": [{}]}, "inside each"),
        (9, {"dip": 10}, "3D"),
        (9, {"error": -1}, "zero or more"),
        (9, {"external": lambda positions: np.full(len(positions), np.nan)}, "external drift"),
        (9, {"secondary": {"positions": [[0, 0]], "values": [1]}, "sill": 1}, "2 x 2 matrix"),
        (9, {"secondary": {"positions": [[0, 0]], "values": [1]}, "sill": [[1, 2], [2, 1]]}, "semi-definite"),
    ],
)
def test_a_mistake_is_named(count, options, message):
    with pytest.raises(proc.InputError, match=message):
        proc.fit(scattered(count), hills(scattered(count)), "kriging", **options)


def test_sample_variogram_of_a_plane_by_direction():
    positions = np.stack(np.meshgrid(np.arange(10.0), np.arange(10.0)), axis=-1).reshape(-1, 2)
    east, north = (
        proc.variogram(positions, 3 * positions[:, 0], bins=3, cutoff=3.3, azimuth=a, tolerance=1)
        for a in (90, 0)
    )
    np.testing.assert_allclose(
        [east.distance, east.gamma, east.pairs], [[1, 2, 3], [4.5, 18, 40.5], [90, 80, 70]]
    )
    assert not north.gamma.any()
