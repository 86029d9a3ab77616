"""What every method promises. A name in the registry is tested here with no further work."""

from functools import cache

import numpy as np
import pytest

import proc
from proc.field import Field, raster
from proc.interpolate.composite import Wrapped
from proc.interpolate.registry import method_class

UTM = np.array([512_345.678, 5_123_456.789, 1234.5])
SIDE = 1000.0

# Options that send a method down a path of its own.
VARIANTS = {
    "idw-sectors": ("idw", {"sectors": 8, "degree": 1, "azimuth": 30, "ratio": 0.5}),
    "shepard-4": ("shepard", {"version": 4}),
    "rbf-local": ("rbf", {"kernel": "multiquadric", "local": True}),
    "natural-c1": ("natural", {"continuity": 1}),
    "regression-trend": ("regression", {"degree": 3, "neighbours": "all"}),
}
CASES = {name: (name, {}) for name in proc.METHODS} | VARIANTS
EXACT = {"idw", "shepard", "rbf", "linear", "clough-tocher", "triangle-blend", "natural", "nearest"}

pytestmark = pytest.mark.parametrize(
    ("case", "dim"), [(case, dim) for case, (name, _) in CASES.items() for dim in method_class(name).dims]
)


def fit(case, positions, values, **more):
    name, options = CASES[case]
    return proc.fit(positions, values, name, **options, **more)


def hills(positions):
    """Between about 400 and 600."""
    return 500 + 100 * np.sin(positions[:, 0] / 300 + 0.5) * np.cos(positions[:, 1:].sum(axis=1) / 400)


def scattered(count, dim, seed=1, margin=0.0):
    return SIDE * np.random.default_rng(seed).uniform(-margin, 1 + margin, (count, dim))


def probes(dim):
    return scattered(300, dim, seed=2, margin=0.2)


def inner_probes(dim):
    return scattered(200, dim, seed=3, margin=-0.2)


@cache
def usual(case, dim):
    positions = scattered(150, dim)
    return positions, hills(positions), fit(case, positions, hills(positions))


def assert_sane(field, values, positions):
    """Finite, and nowhere farther from the data's range than twice that range is wide."""
    found = field(positions)
    assert np.abs(found - (values.min() + values.max()) / 2).max() <= 2.5 * np.ptp(values) + 1e-9


def assert_honours(field, positions, values):
    if field.exact:
        assert np.abs(field(positions) - values).max() <= 1e-5 * np.ptp(values) + 1e-9


def test_reproduces_a_constant(case, dim):
    field = fit(case, scattered(40, dim), np.full(40, -7.25))
    np.testing.assert_allclose(field(probes(dim)), -7.25, rtol=1e-9)


def test_honours_the_data_where_it_claims_to(case, dim):
    positions, values, field = usual(case, dim)
    assert field.exact or CASES[case][0] not in EXACT
    assert_honours(field, positions, values)
    assert field.residual.max == pytest.approx(np.abs(field(positions) - values).max(), abs=1e-8)


def test_predicts_far_better_than_the_mean(case, dim):
    truth = hills(inner_probes(dim))
    errors = usual(case, dim)[2](inner_probes(dim)) - truth
    assert np.sqrt(np.mean(errors**2)) < 0.5 * truth.std()


def test_ignores_the_order_of_the_points(case, dim):
    positions, values, field = usual(case, dim)
    order = np.random.default_rng(4).permutation(len(values))
    shuffled = fit(case, positions[order], values[order])
    np.testing.assert_allclose(shuffled(probes(dim)), field(probes(dim)), rtol=0, atol=1e-6 * np.ptp(values))


def test_moves_with_a_shift_to_utm(case, dim):
    positions, values, field = usual(case, dim)
    found = fit(case, positions + UTM[:dim], values)(probes(dim) + UTM[:dim])
    np.testing.assert_allclose(found, field(probes(dim)), rtol=0, atol=1e-4 * np.ptp(values))


def test_ties_on_a_lattice_depend_on_neither_order_nor_shift(case, dim):
    side = np.linspace(0, SIDE, 14 if dim == 2 else 4)
    positions = np.stack(np.meshgrid(*[side] * dim), axis=-1).reshape(-1, dim)
    values = hills(positions) + np.random.default_rng(5).normal(0, 5, len(positions))
    field, moved = fit(case, positions, values), fit(case, positions[::-1] + UTM[:dim], values[::-1])
    assert_honours(moved, positions + UTM[:dim], values)
    found = moved(probes(dim) + UTM[:dim])
    np.testing.assert_allclose(found, field(probes(dim)), rtol=0, atol=1e-4 * np.ptp(values))


def test_one_point_gives_its_value_everywhere(case, dim):
    field = fit(case, [UTM[:dim]], [3.5])
    np.testing.assert_allclose(field(np.vstack([UTM[:dim], UTM[:dim] + probes(dim)])), 3.5, rtol=1e-9)


@pytest.mark.parametrize("count", [2, 4])
def test_survives_a_few_points(case, dim, count):
    positions = scattered(count, dim)
    field = fit(case, positions, hills(positions))
    assert np.isfinite(field(probes(dim))).all()
    assert_honours(field, positions, hills(positions))


def test_repeated_positions_take_their_mean(case, dim):
    positions, values, field = usual(case, dim)
    doubled = np.concatenate([values[:20] + 8, values[20:], values[:20] - 8])
    found = fit(case, np.vstack([positions, positions[:20]]), doubled)(probes(dim))
    np.testing.assert_allclose(found, field(probes(dim)), rtol=0, atol=1e-4 * np.ptp(values))


def test_survives_tight_clusters(case, dim):
    jitter = np.random.default_rng(6).normal(size=(3, 50, dim)) * np.array([0.01, 1, 10])[:, None, None]
    clusters = (scattered(3, dim, seed=7)[:, None] + jitter).reshape(-1, dim)
    positions = np.vstack([clusters, scattered(40, dim)])
    field = fit(case, positions + UTM[:dim], hills(positions))
    assert_sane(field, hills(positions), inner_probes(dim) + UTM[:dim])
    assert_honours(field, positions + UTM[:dim], hills(positions))


@pytest.mark.parametrize("direction", [(1, 0, 0), (0.6, 0.8, 0.3)], ids=["along-x", "oblique"])
def test_survives_points_on_a_line(case, dim, direction):
    positions = scattered(30, 1) * direction[:dim]
    field = fit(case, positions + UTM[:dim], hills(positions))
    assert_sane(field, hills(positions), inner_probes(dim) + UTM[:dim])
    assert_honours(field, positions + UTM[:dim], hills(positions))


def test_stays_finite_far_away_or_gives_no_data_when_asked(case, dim):
    positions, values, field = usual(case, dim)
    assert_sane(field, values, probes(dim))
    assert np.isfinite(field(1e6 * probes(dim))).all()
    clipped = proc.fit(positions, values, field.method, outside="nodata", **field.options)
    assert np.isnan(clipped(positions + 2 * SIDE)).all()
    np.testing.assert_allclose(clipped(positions), field(positions), rtol=1e-8)


def test_takes_vector_values(case, dim):
    positions = scattered(40, dim)
    field = fit(case, positions, np.column_stack([hills(positions), 3 - 2 * hills(positions)]))
    found = field(probes(dim))
    assert found.shape == (300, 2)
    assert field.grid((3,) * dim).shape == (3,) * dim + (2,)
    np.testing.assert_allclose(found[:, 1], 3 - 2 * found[:, 0], rtol=1e-3)


def test_a_grid_holds_the_values_at_its_nodes(case, dim):
    field, shape = usual(case, dim)[2], (4, 5, 6)[-dim:]
    axes = [np.linspace(-100, 1100, count) for count in shape]
    axes[-2] = axes[-2][::-1]
    nodes = np.stack(np.meshgrid(*axes, indexing="ij")[::-1], axis=-1)
    np.testing.assert_allclose(field.grid(shape, (-100,) * dim + (1100,) * dim), field(nodes), rtol=1e-6)
    assert field(np.empty((0, dim))).shape == (0,)


def test_reaches_the_gpu(case, dim, monkeypatch, assert_twin):
    monkeypatch.setattr(raster, "_STAND_IN_SIDE", {2: 128, 3: 32})  # the real ones take seconds each
    positions, values, field = usual(case, dim)
    moved = inner = proc.fit(positions + UTM[:dim], values, field.method, **field.options)
    while isinstance(inner, Wrapped):
        inner = inner._inner
    places = inner_probes(dim) + UTM[:dim]
    if type(inner)._twin is Field._twin:
        assert np.median(np.abs(proc.gl.evaluate(moved, places) - moved(places))) < 0.005 * np.ptp(values)
    else:
        assert_twin(moved, places)


def test_survives_save_and_load(case, dim, tmp_path):
    field = usual(case, dim)[2]
    proc.save_fit(field, tmp_path / "saved.fit")
    loaded = proc.load_fit(tmp_path / "saved.fit")
    assert (loaded.method, loaded.exact) == (field.method, field.exact)
    np.testing.assert_allclose(loaded(probes(dim)), field(probes(dim)), rtol=1e-7)
