import logging

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proc

UTM = np.array([500_000.0, 5_100_000.0, 2000.0])
CORRELATIONS = {
    "gaussian": {},
    "markov": {},
    "inverse-power": {"power": 2.5},
    "oscillating": {},
}


def scattered(count, dim, seed=0):
    return np.random.default_rng(seed).uniform(0, 1000, (count, dim)) + UTM[:dim]


def ellipsoids(count, dim, seed=0):
    random = np.random.default_rng(seed)
    angles = ("azimuth", "dip", "roll")[: 1 if dim == 2 else 3]
    turns = {name: random.uniform(-180, 180, count) for name in angles}
    return {
        "radius": random.uniform(60, 140, count),
        "stretch": random.uniform(0.4, 1.6, (count, dim)),
        **turns,
    }


def test_one_point_gives_stams_correlations():
    x, y = np.random.default_rng(0).uniform(-4, 4, (2, 50))
    square, alpha, beta = x * x + y * y, 0.1, 4.0
    half = np.sqrt(np.log(2) / alpha)
    cases = [
        (np.exp(-alpha * square), {"radius": half}),  # eq. 6.1
        (np.exp(-alpha * (x * x + y * y / 4)), {"radius": half, "stretch": [1, 2]}),
        (
            np.exp(-alpha * square) * (1 + np.cos(beta * y)) / 2,  # eq. 6.2
            {"radius": half, "correlation": "oscillating", "wave": [0, 2 * np.pi / beta]},
        ),
        (1 / (1 + square**2.5), {"radius": 1, "correlation": "inverse-power", "power": 2.5}),  # eq. 6.3
        (np.exp(-alpha * np.sqrt(square)), {"radius": np.log(2) / alpha, "correlation": "markov"}),  # eq. 6.4
    ]
    for expected, options in cases:
        assert proc.Shape([[0, 0]], 3, **options)(np.c_[x, y]) == pytest.approx(3 * expected)


def test_it_is_simple_kriging_with_the_same_ellipsoid():
    points, values, places = scattered(20, 3), np.linspace(-1, 2, 20), scattered(40, 3, seed=1)
    angles = {"azimuth": 35, "dip": 20, "roll": 50}
    shape = proc.Shape(points, values, 200, correlation="markov", stretch=[0.5, 1, 0.3], **angles)
    variogram = {"range": 600 / np.log(2), "ratio": 0.5, "vertical_ratio": 0.3, "sill": 1, "nugget": 0}
    fit = proc.fit(points, values, "kriging", model="exponential", mean=0, **variogram, **angles)
    assert shape(places) == pytest.approx(fit(places), abs=1e-8)


@given(st.integers(0, 10**6), st.sampled_from(list(CORRELATIONS)), st.sampled_from([2, 3]))
def test_every_scale_keeps_the_values_of_all(seed, name, dim):
    coarse, fine = np.split(scattered(14, dim, seed), [6])
    values, noise = np.random.default_rng(seed).uniform(0.5, 2, 14), proc.noise.Perlin(dim, seed)
    options = {"correlation": name, **CORRELATIONS[name], **ellipsoids(6, dim, seed)}
    first = proc.Shape(coarse, values[:6], detail=noise.scale(100), **options)
    second = first.refined(fine, values[6:], 20, correlation="markov", detail=0.3 * noise.scale(10))
    assert first(coarse) == pytest.approx(values[:6], abs=1e-9)
    assert second(np.r_[coarse, fine]) == pytest.approx(values, abs=1e-9)


def test_a_finer_scale_acts_only_near_its_points_and_adds_its_detail():
    coarse, noise = proc.Shape([[0, 0], [100, 0]], 1, 80), proc.noise.Perlin(2).scale(3.3)
    finer = coarse.refined([[50, 40], [0, 0]], [2, 0.25], 5, detail=noise)
    assert finer([[50, 40], [0, 0], [100, 0]]) == pytest.approx([2, 0.25, 1])
    far = np.random.default_rng(0).uniform([0, -90], [100, -40], (30, 2))
    assert finer(far) == pytest.approx(coarse(far) + noise(far))


@pytest.mark.parametrize("name", CORRELATIONS)
@pytest.mark.parametrize("dim", [2, 3])
def test_twin_and_gradient(name, dim, assert_twin):
    options = {"correlation": name, **CORRELATIONS[name], **ellipsoids(25, dim)}
    shape, places = proc.Shape(scattered(25, dim), **options), scattered(400, dim, seed=1)
    assert_twin(shape, places)
    rises = [(shape(places + step) - shape(places - step)) / 2e-3 for step in 1e-3 * np.eye(dim)]
    assert shape.gradient(places) == pytest.approx(np.transpose(rises), abs=1e-6)


def test_crowded_points_are_calmed_with_a_warning(caplog, assert_twin):
    points = scattered(60, 2)
    with caplog.at_level(logging.WARNING, "proc"):
        shape = proc.Shape(points, np.arange(60) % 2, 600)
    assert "too close for its radius" in caplog.text
    assert_twin(shape, points)
    assert proc.Shape([[0, 0], [0, 0], [9, 9]], [1, 2, 0])([0, 0]) == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"radius": radius}, "radius times stretch must be from") for radius in (1e-300, 1e-3, 1e9, 1e308)),
        ({"radius": 0}, "radius must be above zero"),
        ({"radius": np.nan}, "must be finite"),
        ({"radius": [1, 2, 3]}, "one for each point"),
        ({"stretch": [1, 1e9]}, "radius times stretch"),
        ({"stretch": [1, 2, 3]}, "stretch must be 2 numbers"),
        ({"correlation": "gausian"}, 'Did you mean "gaussian"'),
        ({"power": 2}, "power belongs to"),
        ({"correlation": "inverse-power", "power": 99}, "power must be from"),
        ({"correlation": "oscillating", "wave": [0, 0]}, "wave must be 2 numbers"),
        ({"dip": 5}, "need 3D points"),
        ({"detail": 3}, "detail must be a 2D Field"),
        ({"values": [1, 2, 3]}, "values must be one number or 2"),
        ({"points": [[0, 0]]}, "give a radius"),
        ({"points": []}, "points must have shape"),
        ({"points": np.zeros((1001, 2))}, "up to 1,000 points"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(proc.InputError, match=message):
        proc.Shape(**{"points": [[0, 0], [100, 0]], **options})
