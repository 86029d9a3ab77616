"""Radial basis functions against SciPy and direct solves; their local form and their GLSL twin."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import proc
from proc.interpolate.rbf import expansion
from proc.interpolate.rbf.kernels import KERNELS

UTM = np.array([512_345.678, 5_123_456.789, 1234.5])


def sample(count=100, dim=2, noise=0.0, seed=0):
    random = np.random.default_rng(seed)
    points = 1000 * random.random((count, dim))
    values = 100 * np.sin(points / 200).sum(axis=1) + random.normal(0, noise, count)
    return points, values, random.uniform(-100, 1100, (500, dim))


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({}, {}),
        ({"kernel": "cubic", "degree": 2}, {"kernel": "cubic", "degree": 2}),
        ({"kernel": "linear"}, {"kernel": "linear"}),
        ({"kernel": "multiquadric", "shape": 50}, {"kernel": "multiquadric", "epsilon": 1 / 50}),
        (
            {"kernel": "inverse-multiquadric", "shape": 80},
            {"kernel": "inverse_multiquadric", "epsilon": 1 / 80},
        ),
        ({"kernel": "gaussian", "shape": 80}, {"kernel": "gaussian", "epsilon": 1 / 80}),
    ],
)
def test_matches_scipy(ours, theirs, dim):
    points, values, places = sample(dim=dim, noise=5)
    expected = RBFInterpolator(points, values, **theirs)(places)
    np.testing.assert_allclose(proc.fit(points, values, "rbf", **ours)(places), expected, atol=1e-5)


@pytest.mark.parametrize(
    ("kernel", "function"),
    [("multilog", np.log), ("cubic", lambda s: s**1.5), ("thin-plate", lambda s: s * np.log(s))],
)
def test_follows_dresslers_kernels(kernel, function):
    points, values, places = sample(40)

    def design(at):
        return np.hstack([function(cdist(at, points) ** 2 + 60**2), np.ones((len(at), 1)), at])

    matrix = np.vstack([design(points), np.hstack([design(points)[:, 40:].T, np.zeros((3, 3))])])
    expected = design(places) @ np.linalg.solve(matrix, np.append(values, [0, 0, 0]))
    field = proc.fit(points, values, "rbf", kernel=kernel, shape=60, degree=1)
    np.testing.assert_allclose(field(places), expected, atol=1e-5)


def test_smoothing_is_scipys_with_distance_in_spacings():
    points, values, places = sample(600, noise=5)
    spacing = np.median(KDTree(points).query(points, 2)[0][:, 1])
    field = proc.fit(points, values, "rbf", smoothing=3)
    assert not field.exact
    expected = RBFInterpolator(points, values, smoothing=3 * spacing**2)(places)
    np.testing.assert_allclose(field(places), expected, atol=1e-5)


@pytest.mark.parametrize(
    ("count", "dim", "options"),
    [(30, 2, {}), (30, 3, {}), (30, 2, {"kernel": "multiquadric"}), (600, 2, {"local": True})],
)
def test_zero_slope_levels_the_surface_there(count, dim, options):
    points, values, _ = sample(count, dim)
    flats = np.vstack([points[:3], np.full(dim, 500.0)])
    free = proc.fit(points, values, "rbf", **options).gradient(flats)
    field = proc.fit(points, values, "rbf", zero_slope=flats, **options)
    assert np.abs(field.gradient(flats)).max() < 0.005 * np.abs(free).max()
    np.testing.assert_allclose(field(points), values, atol=1e-4)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_local_form_is_as_accurate_as_the_global_one(dim):
    points, values, places = sample(900, dim, noise=5)
    places, truth = places.clip(50, 950), 100 * np.sin(places.clip(50, 950) / 200).sum(axis=1)
    local = proc.fit(points, values, "rbf", local=True)
    assert len(local._cover.leaves) > 20
    np.testing.assert_allclose(local(points), values, atol=1e-6)
    assert np.std(local(places) - truth) < 1.05 * np.std(RBFInterpolator(points, values)(places) - truth)


def test_the_local_form_copes_with_a_thin_slab():
    points, values, places = sample(600, 3, noise=10)
    points, places = points * [1, 1, 1e-3], places.clip(0, 1000) * [1, 1, 1e-3]
    whole, local = (proc.fit(points, values, "rbf", local=flag)(places) for flag in (False, True))
    assert np.std(local - whole) < 0.18 * np.std(values)


@pytest.mark.parametrize("kernel", ["thin-plate", "multiquadric", "gaussian"])
def test_the_local_form_has_no_seam_in_a_gap_or_outside(kernel):
    """A seam is a narrow ramp, so it bends far more than the global fit does there."""
    points, values, _ = sample(1500, noise=20)
    kept = np.linalg.norm(points - 500, axis=1) > 300
    turns = np.linspace(0, 2 * np.pi, 1000)
    whole, local = (
        proc.fit(points[kept], values[kept], "rbf", kernel=kernel, local=b) for b in (False, True)
    )
    for radius in (180, 850):
        ring = 500 + radius * np.column_stack([np.cos(turns), np.sin(turns)])
        bends = [np.abs(np.diff(field(ring), 2)).max() for field in (whole, local)]
        assert bends[1] < 3 * bends[0] + 1e-5 * np.ptp(values)


@pytest.mark.parametrize(
    ("kernel", "count", "dim", "local"),
    [
        *((kernel, 300, 2, False) for kernel in KERNELS),
        ("thin-plate", 5000, 2, True),
        ("multiquadric", 400, 3, True),
    ],
)
def test_twin_at_utm(kernel, count, dim, local, assert_twin):
    points, values, places = sample(count, dim, noise=5)
    field = proc.fit(points + UTM[:dim], values, "rbf", kernel=kernel, local=local)
    assert_twin(field, np.vstack([places, points[:300] + 0.1]) + UTM[:dim])
    far = 100 * (places - 500) + UTM[:dim]
    assert np.abs(proc.gl.evaluate(field, far) - field(far)).max() < 1e-4 * np.ptp([*field(far), *values])


def test_twin_where_a_plain_float32_sum_would_cancel(assert_twin):
    points, values, places = sample(200)
    points, values = np.vstack([points, points[:10] + 0.01]), np.append(values, values[:10] + 0.5)
    field = proc.fit(points + UTM[:2], values, "rbf", kernel="cubic", zero_slope=[UTM[:2] + 500])
    assert np.abs(field._sums.weights).max() > 1e3
    assert_twin(field, np.vstack([places, points]) + UTM[:2])


def test_a_fit_too_large_for_a_shader_goes_as_a_raster_and_says_so(monkeypatch, caplog):
    monkeypatch.setattr(expansion, "MAX_TEXELS", 10)
    points, values, _ = sample(20)
    np.testing.assert_allclose(proc.gl.evaluate(proc.fit(points, values, "rbf"), points), values, atol=0.01)
    assert "raster" in caplog.text


@pytest.mark.parametrize("local", [False, True])
def test_a_singular_system_is_smoothed_and_says_so(local, caplog):
    points, values, places = sample(300, noise=5)
    field = proc.fit(points, values, "rbf", kernel="gaussian", shape=2000, local=local)
    assert not field.exact
    assert "smaller shape" in caplog.text
    assert np.abs(field(places.clip(100, 900))).max() < 300


@pytest.mark.parametrize(
    ("count", "options", "message"),
    [
        (15_001, {"local": False}, "up to 15,000 points.*local=True"),
        (9, {"kernel": "paraboloid"}, "regression"),
        (9, {"kernel": "gaussian", "shape": 0}, "shape above zero"),
        (9, {"kernel": "linear", "shape": 1}, "multiquadric"),
        (9, {"degree": 0}, "degree of 1 or more"),
        (9, {"zero_slope": [[1, 2, 3]]}, "2 coordinates"),
        (9, {"zero_slope": [[1, 2]], "kernel": "linear"}, "cubic"),
    ],
)
def test_refuses_what_cannot_be_solved(count, options, message):
    with pytest.raises(proc.InputError, match=message):
        proc.fit(*sample(count)[:2], "rbf", **options)
