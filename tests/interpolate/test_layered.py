from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proc

UTM = np.array([512_345.678, 5_123_456.789, 1234.5])
# Every variant is a compilation of its own, so the tests take four that cover each pair of choices.
VARIANTS = pytest.mark.parametrize(
    ("dim", "basis", "lattice"),
    [
        (2, "quadratic", "square"),
        (2, "linear", "simplex"),
        (3, "linear", "square"),
        (3, "quadratic", "simplex"),
    ],
)


def scattered(count, dim=2, seed=0):
    return np.random.default_rng(seed).uniform(0, 1000, (count, dim))


def hills(positions):
    return 100 * np.sin(positions[:, 0] / 130) * np.cos(positions[:, 1:].sum(axis=1) / 170)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def thiesen(positions, values, weights, bias, layers, places):
    """Algorithms 1 to 4 of the thesis, node by node, with the lattice and bias of docs/layered.md."""
    spacing = 1.25 * np.ptp(positions, axis=0).max()
    corner = (positions.min(axis=0) + positions.max(axis=0) - spacing) / 2
    everywhere, known = np.vstack([positions, places]) - corner, slice(len(values))
    total = np.full(len(everywhere), values.mean())
    for layer in range(layers):
        errors = values - total[known]
        for node in product(range(2**layer + 1), repeat=2):
            x, y = (everywhere / spacing * 2**layer - node).T
            w = np.prod([np.where(abs(t) < 1, 1 - 3 * t**2 + 2 * abs(t) ** 3, 0) for t in (x, y)], axis=0)
            terms = np.array([x**0, x, y, x * y, x * x, y * y])
            weighted = terms[:, known] * w[known] * weights / weights.mean()
            ridge = bias * np.r_[1, [1 + weighted[0].sum()] * 5]
            total += w * (
                np.linalg.solve(weighted @ terms[:, known].T + np.diag(ridge), weighted @ errors) @ terms
            )
    return total[len(values) :]


@given(st.integers(2, 60), st.integers(1, 5), st.floats(0.01, 1), st.integers(0, 99))
def test_matches_the_thesis(count, layers, bias, seed):
    positions, places = scattered(count, seed=seed), 3 * scattered(50, seed=100) - 1000
    weights = np.random.default_rng(seed).uniform(0.1, 3, count)
    fit = proc.fit(positions, hills(positions), "layered", bias=bias, layers=layers, weights=weights)
    expected = thiesen(positions, hills(positions), weights, bias, layers, places)
    np.testing.assert_allclose(fit(places), expected, rtol=0, atol=1e-4)


@VARIANTS
def test_reproduces_its_polynomials_as_the_bias_vanishes(dim, basis, lattice):
    def polynomial(p):
        return (
            7
            + p @ [0.3, -0.2, 0.5][:dim]
            + (basis == "quadratic") * p[:, 0] * (p[:, -1] - 0.4 * p[:, 0]) / 1e3
        )

    positions, places = scattered(200, dim), 0.9 * scattered(500, dim, 1) + 50
    options = {"basis": basis, "lattice": lattice, "layers": 3}
    fits = [
        proc.fit(positions, polynomial(positions), "layered", bias=k, **options) for k in (1e-2, 1e-6, 1e-12)
    ]
    errors = [np.abs(fit(places) - polynomial(places)).max() / np.ptp(polynomial(places)) for fit in fits]
    assert errors[0] > 30 * errors[1]
    assert errors[2] < 1e-6


@VARIANTS
def test_gradient_is_the_slope_and_is_continuous_inside_and_outside(dim, basis, lattice):
    positions = scattered(60, dim)
    fit = proc.fit(positions, hills(positions), "layered", basis=basis, lattice=lattice, bias=0.05, layers=5)
    direction = np.array([0.8, 0.5, 0.33])[:dim]

    def along(count):
        steps = np.linspace(-12_000, 12_000, count)
        return steps, fit(500 + steps[:, None] * direction), fit.gradient(500 + steps[:, None] * direction)

    steps, values, slopes = along(200_001)
    assert np.abs(np.gradient(values, steps) - slopes @ direction).max() < 2e-3 * np.abs(slopes).max()
    # A jump in the gradient would not shrink with the step.
    assert np.abs(np.diff(slopes, axis=0)).max() < 0.3 * np.abs(np.diff(along(50_001)[2], axis=0)).max()
    np.testing.assert_allclose(values[[0, -1]], hills(positions).mean())


@VARIANTS
def test_exact_fit_and_its_twin_at_utm(dim, basis, lattice, assert_twin):
    positions = scattered(400, dim)
    values = hills(positions) + np.random.default_rng(1).normal(0, 5, 400)
    fit = proc.fit(
        positions + UTM[:dim], values, "layered", basis=basis, lattice=lattice, bias=0.1, exact=True
    )
    assert np.abs(fit(positions + UTM[:dim]) - values).max() < 1e-9 * np.ptp(values)
    assert_twin(fit, np.vstack([positions, 8 * scattered(2000, dim, 2) - 3500]) + UTM[:dim])
    bounds = np.r_[UTM[:dim] - 300, UTM[:dim] + 1300]
    axes = [np.linspace(*bounds[[k, dim + k]], 31)[:: -1 if k == 1 else 1] for k in range(dim)]
    nodes = np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], axis=-1)
    np.testing.assert_allclose(fit.grid((31,) * dim, bounds), fit(nodes), rtol=0, atol=1e-9)


def test_far_apart_clusters_cost_little_and_keep_their_detail(assert_twin):
    shifts = np.array([[0, 0], [800_000, 300_000]])[:, None] + UTM[:2]
    local, places = scattered(1500), 0.9 * scattered(500, seed=1) + 50
    fit = proc.fit((local / 50 + shifts).reshape(-1, 2), np.r_[hills(local), -hills(local)], "layered")
    assert rms(fit(places / 50 + shifts) - [hills(places), -hills(places)]) < 0.5
    assert fit.options["layers"] > 20
    assert sum(len(layer.terms) for layer in fit._stack.layers) < 10 * 3000
    assert_twin(fit, (places / 50 + shifts).reshape(-1, 2))


def test_by_default_it_passes_through_clean_values_and_smooths_noise():
    positions, places = scattered(3000), scattered(1000, seed=1)
    assert proc.fit(positions, hills(positions), "layered").residual.max <= 1.001e-4 * 200
    noisy = proc.fit(positions, hills(positions) + np.random.default_rng(2).normal(0, 10, 3000), "layered")
    assert 8 < noisy.residual.rms < 10.5
    assert rms(noisy(places) - hills(places)) < 3.5


def test_tolerance_bounds_every_miss_and_close_points_do_not_overshoot():
    positions = np.vstack([scattered(300), scattered(300)[:20] + 0.01])
    values = hills(positions) + np.r_[np.zeros(300), np.full(20, 30)]
    fit = proc.fit(positions, values, "layered", bias=0.05, layers=5, tolerance=0.5)
    assert 0.05 < fit.residual.max <= 0.5
    around = (
        positions[:20, None]
        + np.random.default_rng(3).normal(size=(300, 2)) * np.logspace(-3, 1, 300)[:, None]
    )
    assert np.abs(fit(around) - values[:20, None] - 15).max() < 50


def test_survey_lines_do_not_overshoot_into_the_gaps():
    random, along = np.random.default_rng(4), np.linspace(0, 1000, 2000)
    lines = [
        np.column_stack([along, start + 0.02 * along + offset])
        for start in (0, 430, 980)
        for offset in (0, 3)
    ]
    values = hills(np.vstack(lines)) + np.repeat([-10, 10] * 3, 2000) + random.normal(0, 1, 12_000)
    assert np.abs(proc.fit(np.vstack(lines), values, "layered").grid((200, 200))).max() < 200


def test_points_that_cannot_be_told_apart_are_reported(caplog):
    fit = proc.fit([[0, 0], [1e-13, 0], [1000, 1000]], [0, 1, 5], "layered", exact=True)
    assert not fit.exact
    assert "too close together" in caplog.text


def test_repeats_merge_by_their_weights():
    fit = proc.fit([[0, 0], [0, 0], [9, 9]], [0, 10, 3], "layered", weights=[3, 1, 1], exact=True)
    assert fit([0, 0]) == pytest.approx(2.5)


@pytest.mark.parametrize("persistence", [0.45, 0.7])
def test_fractal_bias_is_as_good_as_a_search_on_fractal_ground(persistence):
    ground = proc.noise.Fractal(proc.noise.Perlin(2, 3), 8, 1 / 500, persistence=persistence)
    positions, places = scattered(2000), scattered(3000, seed=1)
    errors = [
        rms(proc.fit(positions, ground(positions), "layered", bias=bias, layers=8)(places) - ground(places))
        for bias in ("fractal", 0.003, 0.03, 0.3, 3)
    ]
    assert errors[0] < 1.05 * min(errors[1:])


def test_many_positions_at_once_give_what_few_do():
    positions = scattered(70_000)
    fit = proc.fit(positions, hills(positions), "layered", bias=0.03, layers=10)
    np.testing.assert_array_equal(fit(positions)[::100], fit(positions[::100]))
    assert fit.residual.max < 0.01
