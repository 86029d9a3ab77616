import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import brentq, nnls
from scipy.spatial.distance import cdist

import proc
from proc.clouds.bank import grouped
from proc.clouds.blobs import Blobs
from proc.clouds.scatter import scattered

UTM = np.array([562_350.0, 5_117_580.0, 3000.0])
POINTS = np.array([[0, 0, 2200], [450, 100, 2500], [200, 0, 3000]], float)


@given(
    arrays(float, st.tuples(st.integers(1, 30), st.just(3)), elements=st.floats(-2000, 2000)),
    st.floats(20, 900),
    st.floats(0, 2),
    st.integers(0, 2**32 - 1),
    st.booleans(),
)
def test_a_cloud_contains_its_points(points, radius, detail, seed, unequal):
    radii = radius * np.linspace(1, 0.2, len(points)) if unequal else radius
    cloud = proc.Cloud(UTM + points, radii, detail=detail, seed=seed)
    assert cloud(UTM + points).min() >= (0.75 - 1e-8) * cloud.size


def test_points_that_stand_apart_are_met_exactly_whatever_the_seed():
    for seed in range(20):
        assert np.abs(proc.Cloud(POINTS * 2, 400, seed=seed)(POINTS * 2) - 300).max() < 1e-8


def test_weights_are_those_of_kriging_with_lower_bounds():
    points = np.random.default_rng(1).uniform(0, 1500, (60, 3))
    blobs = Blobs(points, np.full(60, 400.0), np.full(60, 300.0), 400, -1e5, 0.9, 8.0)
    round_space = points / [1, 1, 0.9]
    covariance = np.exp(-2 * cdist(round_space, round_space, "sqeuclidean") / 400**2)
    root = np.linalg.cholesky(covariance)
    weights = nnls(root.T, np.linalg.solve(root, np.ones(60)))[0]
    assert (weights == 0).any()
    assert np.allclose(np.sort(blobs.blobs[:, 4]), np.sort(weights[weights > 0]), atol=1e-3)


def test_a_lone_blob_has_its_radius_and_a_flat_base():
    cloud = proc.Cloud([[0, 0, 1000]], 400, detail=0)
    east, up, down = (
        brentq(lambda r, way=way: cloud(np.array([0, 0, 1000]) + r * np.array(way)), 0, 900)
        for way in ([1, 0, 0], [0, 0, 1], [0, 0, -1])
    )
    assert east == pytest.approx(400, abs=0.01)
    assert down < 0.45 * up < 0.45 * east


def test_detail_stays_near_the_shape():
    positions = np.random.default_rng(2).uniform([-1500, -1500, 1000], [2000, 1500, 4500], (40_000, 3))
    depths = np.array([proc.Cloud(POINTS, 400, seed=seed)(positions) for seed in range(6)])
    ranges = cdist(positions, POINTS).min(axis=1)
    assert (depths[:, ranges > 720] < 0).all()
    assert ((depths > 0).any(axis=0) & (depths < 0).any(axis=0)).sum() > 100


def test_order_and_repeats_of_points_do_not_matter():
    positions = POINTS + 250
    expected = proc.Cloud(POINTS, 400)(positions)
    assert np.allclose(proc.Cloud(POINTS[[2, 0, 1, 1, 2]], 400)(positions), expected, atol=1e-6)


@pytest.mark.parametrize(("count", "span", "radius"), [(3, 500, 400), (2000, 6000, 150), (2000, 2000, 400)])
def test_twin_and_gradient(assert_twin, count, span, radius):
    random = np.random.default_rng(count)
    points = UTM + random.uniform(0, span, (count, 3))
    cloud = proc.Cloud(points, radius * random.uniform(0.6, 1.2, count), seed=3)
    assert radius > 150 or len(cloud._field.parts[0].inner.shape.blobs) > 1900
    assert cloud(points).min() > 0
    positions = UTM + random.uniform(-900, span + 900, (4000, 3))
    assert_twin(cloud, positions)
    steps = np.stack([cloud(positions + h) - cloud(positions - h) for h in 1e-3 * np.eye(3)], axis=1) / 2e-3
    assert np.quantile(np.abs(steps - cloud.gradient(positions)), 0.99) < 1e-4


def test_only_clouds_that_touch_share_a_volume():
    clouds = [proc.Cloud([[x, 0, 2000]], 400) for x in (0, 5000, 600)]
    assert sorted(len(bank.clouds) for bank in grouped(clouds)) == [1, 2]


def test_scattered_clouds_keep_out_of_the_clear_discs():
    banks = scattered(80, (0, 0, 1500), 30_000, 300, 5, keep_clear=[(0, 0, 9000)])
    places = np.array([copy.offset for bank in banks for copy in bank.copies])
    assert len(places) == 80
    assert np.hypot(*places[:, :2].T).min() > 9000


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(([],), "1 to 5,000 points"), ((POINTS, [1, 2]), "one for each point"), ((POINTS, -1), "above zero")],
)
def test_mistakes_are_named(arguments, words):
    with pytest.raises(proc.InputError, match=words):
        proc.Cloud(*arguments)
