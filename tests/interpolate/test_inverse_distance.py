"""idw, shepard and regression against the papers' formulas, written out directly."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

import proc

RANDOM = np.random.default_rng(0)
POINTS, PLACES = 2 * RANDOM.random((120, 2)), RANDOM.uniform(0.4, 1.6, (60, 2))
VALUES = 10 * np.sin(POINTS[:, 0] * POINTS[:, 1])
DISTANCES = cdist(PLACES, POINTS)


def weighted_mean(weights, values=VALUES):
    return (weights * values).sum(axis=1) / weights.sum(axis=1)


def terms(offsets, degree):
    x, y = np.moveaxis(offsets, -1, 0)
    return np.stack([x, y, x * x, x * y, y * y][: 3 * degree - 1], axis=-1)


def quadratic(positions):
    return 1 + positions.sum(axis=1) - 2 * positions[:, 0] * positions[:, -1] + positions[:, 1] ** 2


@pytest.mark.parametrize(
    ("options", "weights"),
    [
        ({"neighbours": "all"}, DISTANCES**-2),
        ({"neighbours": "all", "power": 3.5}, DISTANCES**-3.5),
        ({"neighbours": "all", "power": 1, "shape": 0.1}, 1 / np.hypot(DISTANCES, 0.1)),
        ({"neighbours": "all", "radius": 0.5}, (np.maximum(0.5 - DISTANCES, 0) / (0.5 * DISTANCES)) ** 2),
        ({"neighbours": 5, "taper": False}, (np.sort(DISTANCES)[:, 4:5] >= DISTANCES) / DISTANCES**2),
    ],
    ids=["shepard", "power", "dressler", "amidror-22", "nearest-five"],
)
def test_idw_follows_its_formula(options, weights):
    np.testing.assert_allclose(proc.fit(POINTS, VALUES, "idw", **options)(PLACES), weighted_mean(weights))


def test_idw_takes_a_power_for_each_point():
    powers = np.linspace(1, 4, len(POINTS))
    spacing = np.median(np.sort(cdist(POINTS, POINTS))[:, 1])
    field = proc.fit(POINTS, VALUES, "idw", power=powers, neighbours="all")
    np.testing.assert_allclose(field(PLACES), weighted_mean((DISTANCES / spacing) ** -powers))
    np.testing.assert_allclose(field(POINTS), VALUES)


def test_idw_tends_to_the_mean_far_away_and_has_no_data_past_its_radius():
    assert proc.fit(POINTS, VALUES, "idw", neighbours="all")([1e7, 0]) == pytest.approx(VALUES.mean())
    assert np.isnan(proc.fit(POINTS, VALUES, "idw", radius=0.5)([3, 3]))


def test_idw_shares_equally_at_the_centre_of_a_ring():
    ring = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    assert proc.fit(ring, [5, 5, 5, 5], "idw", neighbours=2)([0, 0]) == 5


@pytest.mark.parametrize(
    ("method", "options"),
    [("idw", {"neighbours": 6}), ("shepard", {"neighbours": 2}), ("regression", {"degree": 2})],
)
def test_a_change_of_neighbours_leaves_no_step(method, options):
    field = proc.fit(POINTS, VALUES, method, **options)
    steps = [np.abs(np.diff(field(np.linspace([-1, 0], [3, 1.7], n)))).max() for n in (2000, 20_000)]
    assert steps[1] < 0.2 * steps[0]


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    ("method", "options"),
    [("idw", {"degree": 2}), ("shepard", {}), ("regression", {"degree": 2, "power": 1})],
)
def test_reproduces_a_quadratic(method, options, dim):
    random = np.random.default_rng(1)
    points, places = random.random((600, dim)), random.uniform(0.3, 0.7, (100, dim))
    field = proc.fit(points, quadratic(points), method, **options)
    np.testing.assert_allclose(field(places), quadratic(places), atol=1e-9)


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_shepard_follows_basso_where_no_radius_has_to_grow(version):
    nodal_radius, radius = pdist(POINTS).max() / 2 * np.sqrt(np.array([24, 12]) / len(POINTS))
    between = cdist(POINTS, POINTS) + 1e9 * np.eye(len(POINTS))
    closeness = np.maximum(nodal_radius - between, 0) / (nodal_radius * between)
    degree = 1 if version == 3 else 2
    factors = np.array(
        [
            np.linalg.lstsq(row[:, None] * terms(POINTS - point, degree), row * (VALUES - value))[0]
            for point, value, row in zip(POINTS, VALUES, closeness, strict=True)
        ]
    )
    if version == 4:
        shares = (closeness > 0) / (1 / np.maximum(closeness, 1e-9) / (np.ptp(POINTS, 0).max() / 2) + 1) ** 2
        factors = (shares @ factors + factors) / (shares.sum(axis=1) + 1)[:, None]
    nodal = VALUES + (terms(PLACES[:, None] - POINTS, degree) * factors).sum(axis=2)
    expected = weighted_mean((np.maximum(radius - DISTANCES, 0) / (radius * DISTANCES)) ** 2, nodal)
    field = proc.fit(POINTS, VALUES, "shepard", version=version, nodal_neighbours=24, neighbours=12)
    np.testing.assert_allclose(field(PLACES), expected, atol=1e-3 if version == 4 else 1e-9)


def test_version_2_mends_the_example_that_version_1_gets_wrong():
    """Basso sections 3 and 4: eight points on z = 2 y^2."""
    points = np.array([[0, 0], [0, 3], [1, 2], [2, 1], [2, 4], [3, 2], [3, 3], [4, 0]])
    places = 4 * np.random.default_rng(2).random((200, 2))
    errors = [
        proc.fit(points, 2 * points[:, 1] ** 2, "shepard", version=version, nodal_neighbours=12)(places)
        - 2 * places[:, 1] ** 2
        for version in (1, 2)
    ]
    assert np.abs(errors[0]).max() > 1
    assert np.abs(errors[1]).max() < 1e-9


def test_only_version_1_leaves_gaps():
    assert np.isnan(proc.fit(POINTS, VALUES, "shepard", version=1)([3, 3]))
    assert np.isfinite(proc.fit(POINTS, VALUES, "shepard", version=3)([3, 3]))


def test_regression_is_dresslers_weighted_plane():
    design = np.column_stack([np.ones(len(POINTS)), POINTS])
    planes = np.array([np.linalg.lstsq(design * w[:, None], VALUES * w)[0] for w in DISTANCES**-0.5])
    field = proc.fit(POINTS, VALUES, "regression", neighbours="all", power=1)
    np.testing.assert_allclose(field(PLACES), planes[:, 0] + (planes[:, 1:] * PLACES).sum(axis=1))


def test_regression_over_all_points_is_the_least_squares_polynomial():
    def design(at):
        return np.column_stack([at[:, 0] ** i * at[:, 1] ** j for i in range(6) for j in range(6 - i)])

    field = proc.fit(POINTS + 5e6, VALUES, "regression", neighbours="all", degree=5)
    expected = design(PLACES) @ np.linalg.lstsq(design(POINTS), VALUES)[0]
    np.testing.assert_allclose(field(PLACES + 5e6), expected, atol=1e-6)


@pytest.mark.parametrize("method", ["shepard", "regression", "triangle-blend"])
def test_noise_along_a_track_gives_no_wild_slope_across_it(method):
    """Undamped, noise of 1 over a width of 0.001 would reach thousands between the tracks."""
    random = np.random.default_rng(3)
    along, track = np.tile(np.arange(300.0), 3), np.repeat([0.0, 100, 200], 300)
    points = np.column_stack([along, track + random.normal(0, 1e-3, 900)])
    assert np.abs(proc.fit(points, random.normal(size=900), method).grid((50, 50))).max() < 8


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("idw", {"power": 0}, "power must be above 0"),
        ("idw", {"power": [1, 2]}, "2 entries"),
        ("shepard", {"version": 5}, "version"),
        ("regression", {"degree": 3}, 'neighbours="all"'),
    ],
)
def test_refuses_bad_options(method, options, message):
    with pytest.raises(proc.InputError, match=message):
        proc.fit(POINTS, VALUES, method, **options)
