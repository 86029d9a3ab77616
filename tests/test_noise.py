import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

import proc
from proc.noise import Cellular, Fractal, Perlin, hashing
from proc.terrain.hills import hills

UTM = np.array([562_350.0, -5_117_580.0, 1500.0])


def scattered(dim, span, count=4000):
    return np.random.default_rng(0).uniform(-span, span, (count, dim))


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("kind", [Perlin, Cellular])
def test_twins_and_gradients_far_from_the_origin(assert_twin, kind, dim):
    positions = UTM[:dim] + scattered(dim, 900)
    for field in kind(dim, 7), kind(dim, 2**32 - 1, period=5), Fractal(kind(dim, 7), 6, 1 / 50):
        assert_twin(field, positions)
        near = scattered(dim, 20, 500)
        steps = np.stack([field(near + h) - field(near - h) for h in 1e-6 * np.eye(dim)], axis=1) / 2e-6
        assert np.abs(steps - field.gradient(near)).max() < 1e-5


def test_gullies_have_a_twin_and_an_exact_gradient(assert_twin):
    field, positions = hills(900, 5000, 1, 3), UTM[:2] + scattered(2, 6000)
    assert_twin(field, positions)
    steps = np.stack([field(positions + h) - field(positions - h) for h in 1e-3 * np.eye(2)], axis=1) / 2e-3
    assert np.quantile(np.abs(steps - field.gradient(positions)), 0.99) < 1e-4


@pytest.mark.parametrize("dim", [2, 3])
def test_perlin_is_zero_on_the_lattice_and_has_its_mean_and_range(dim):
    assert not Perlin(dim, 3)(np.round(scattered(dim, 99))).any()
    values = Perlin(dim, 3)(scattered(dim, 500, 200_000))
    assert abs(values.mean()) < 0.003
    assert 0.7 < np.abs(values).max() <= 1


@pytest.mark.parametrize("dim", [2, 3])
def test_cellular_is_the_distance_to_the_nearest_feature(dim):
    cells = np.array(list(itertools.product(range(-7, 7), repeat=dim)))
    noise = Cellular(dim, 5)
    spread = (cells @ hashing.SPREAD[:dim] + noise._key).astype(np.uint32)
    rows = hashing.mix(spread) >> 22
    positions = scattered(dim, 4)
    distances = KDTree(cells + hashing.offsets()[rows, :dim]).query(positions)[0]
    assert np.allclose(noise(positions), np.minimum(distances, 1), atol=1e-12)


@given(st.sampled_from([Perlin, Cellular]), st.integers(2, 3), st.integers(1, 40), st.integers(0, 2**32 - 1))
def test_a_period_repeats_through_all_octaves(kind, dim, period, seed):
    field, positions = Fractal(kind(dim, seed, period=period), 3), scattered(dim, 50, 20)
    assert np.allclose(field(positions), field(positions + period * np.array([1, -2, 3][:dim])), atol=1e-9)


def test_seeds_are_unrelated():
    positions = scattered(2, 300, 20_000)
    correlations = np.corrcoef([Perlin(2, seed)(positions) for seed in range(6)])
    assert np.abs(correlations - np.eye(6)).max() < 0.03


def test_octaves_add_in_quadrature():
    positions, weights = scattered(2, 900, 100_000), 0.6 ** np.arange(4)
    expected = Perlin(2)(positions).std() * np.linalg.norm(weights) / weights.sum()
    assert Fractal(Perlin(2), 4, persistence=0.6)(positions).std() == pytest.approx(expected, rel=0.02)


def test_seeds_mean_what_they_always_have():
    fields = [kind(dim, 7) for kind in (Perlin, Cellular) for dim in (2, 3)]
    fields += [Fractal(Perlin(dim, 7), 6, 1 / 500) for dim in (2, 3)]
    values = [float(field(np.array([1234.567, -89.01, 23.45][: field.dim]))) for field in fields]
    assert values == pytest.approx(
        [-0.185682771828, 0.325920401152, 0.395621076645, 0.324043311415, 0.317106546987, 0.096290909752],
        abs=1e-11,
    )


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: Perlin(5),
        lambda: Perlin(2, -1),
        lambda: Cellular(2, 0.5),
        lambda: Fractal(Perlin, 3),
        lambda: Fractal(Perlin(), 0),
        lambda: Fractal(Perlin(), 3, 0),
    ],
)
def test_bad_arguments_are_refused(mistake):
    with pytest.raises(proc.InputError, match="must be"):
        mistake()
