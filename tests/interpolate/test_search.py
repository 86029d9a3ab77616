"""The neighbour search against brute force, and the nearest point against SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import NearestNDInterpolator

import proc
from proc.interpolate.samples import Samples
from proc.interpolate.search import Search, SearchOptions


def sector_of(offsets, sectors):
    if sectors == 1:
        return np.zeros(len(offsets), int)
    if offsets.shape[1] == 3:
        return (offsets < 0) @ [1, 2, 4]
    return (np.arctan2(offsets[:, 1], offsets[:, 0]) // (2 * np.pi / sectors)).astype(int) % sectors


@given(
    layout=st.sampled_from([(2, 1), (2, 4), (2, 8), (3, 1), (3, 8)]),
    count=st.integers(1, 300),
    each=st.integers(1, 5),
    radius=st.none() | st.floats(0.05, 1),
    azimuth=st.floats(0, 360),
    ratio=st.floats(0.2, 3),
)
def test_finds_what_brute_force_finds(layout, count, each, radius, azimuth, ratio):
    (dim, sectors), random = layout, np.random.default_rng(count)
    points, places = random.random((count, dim)), random.uniform(-0.3, 1.3, (10, dim))
    shape = {"azimuth": azimuth, "ratio": ratio, "vertical_ratio": 0.5}
    options = SearchOptions(neighbours=each * sectors, sectors=sectors, radius=radius, **shape)
    search = Search(Samples(points, np.arange(count) * 1.0), options)
    near = search.find(search.local(places), options)
    north, east = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    for place, index, distance in zip(places, near.index, near.distance, strict=True):
        x, y, *z = (points - place).T
        offsets = np.column_stack([(x * north - y * east) / ratio, x * east + y * north, *np.multiply(z, 2)])
        lengths, sector = np.linalg.norm(offsets, axis=1), sector_of(offsets, sectors)
        ranked = [point for point in np.argsort(lengths) if lengths[point] <= (radius or np.inf)]
        expected = [p for s in range(sectors) for p in [p for p in ranked if sector[p] == s][:each]]
        found = search.values[index[np.isfinite(distance)], 0].astype(int)
        assert sorted(found) == sorted(expected)
        np.testing.assert_allclose(distance[np.isfinite(distance)], lengths[found])


def test_a_point_on_the_line_between_sectors_is_found_once():
    lattice = np.argwhere(np.ones((9, 9))) * 1.0
    options = SearchOptions(neighbours=800, sectors=8)
    search = Search(Samples(lattice, np.zeros(81)))
    near = search.find(search.local(np.array([[4.0, 4.0]])), options)
    assert sorted(near.index[np.isfinite(near.distance)]) == list(range(81))


@pytest.mark.parametrize("dim", [2, 3])
def test_nearest_matches_scipy(dim):
    random = np.random.default_rng(0)
    points, values, places = random.random((200, dim)), random.random(200), random.normal(size=(500, dim))
    assert (
        proc.fit(points, values, "nearest")(places) == NearestNDInterpolator(points, values)(places)
    ).all()


def test_nearest_prefers_the_long_axis_and_stops_at_the_radius():
    points, values = [[3, 0], [0, 2]], [1, 2]
    assert proc.fit(points, values, "nearest")([0, 0]) == 2
    assert proc.fit(points, values, "nearest", azimuth=90, ratio=0.5)([0, 0]) == 1
    np.testing.assert_array_equal(
        proc.fit(points, values, "nearest", radius=1)([[0, 0], [4, 0]]), [np.nan, 1]
    )


@pytest.mark.parametrize(
    ("count", "dim", "options", "message"),
    [
        (9, 2, {"neighbours": 0}, 'neighbours.*from 1 to 1,000 or "all"'),
        (9, 2, {"neighbours": 2.5}, "whole number"),
        (9, 2, {"sectors": 6}, "1, 4 or 8"),
        (9, 3, {"sectors": 4}, "octants"),
        (9, 2, {"sectors": 4, "neighbours": "all"}, "share out a number"),
        (9, 2, {"radius": -1}, "radius.*greater than 0"),
        (50_001, 2, {"neighbours": "all"}, "up to 50,000 points"),
    ],
)
def test_refuses_a_search_that_cannot_be_made(count, dim, options, message):
    with pytest.raises(proc.InputError, match=message):
        proc.fit(np.random.default_rng(0).random((count, dim)), np.zeros(count), "idw", **options)
