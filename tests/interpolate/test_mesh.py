"""The triangulated methods, against SciPy, closed forms and Voronoi cells measured by Qhull."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CloughTocher2DInterpolator, CubicSpline, LinearNDInterpolator
from scipy.optimize import linprog, nnls
from scipy.spatial import ConvexHull, Delaunay, HalfspaceIntersection

import proc
from proc.interpolate.mesh import triangulation

DIMS = pytest.mark.parametrize("dim", [2, 3])
METHODS = [
    ("linear", {}),
    ("clough-tocher", {}),
    ("triangle-blend", {}),
    ("natural", {}),
    ("natural", {"continuity": 1}),
]


def sample(dim, count=80, seed=0):
    random = np.random.default_rng(seed)
    return random.random((count, dim)), random.random(count), random.uniform(0.3, 0.7, (200, dim))


def lattice(dim, side):
    return np.argwhere(np.ones((side,) * dim)) * 1.0


@DIMS
def test_linear_matches_scipy(dim):
    points, values, places = sample(dim)
    np.testing.assert_allclose(
        proc.fit(points, values, "linear")(places), LinearNDInterpolator(points, values)(places)
    )


@given(dim=st.sampled_from([2, 3]), count=st.integers(1, 60), spread=st.sampled_from([0.5, 5.0]))
def test_outside_takes_the_nearest_point_of_the_hull(dim, count, spread):
    points = sample(dim, count, count)[0]
    places = np.random.default_rng(count).normal(0.5, spread, (10, dim))
    convex = np.vstack([points.T, np.full(count, 1e4)])  # the last row makes the weights add up to one
    expected = [nnls(convex, np.append(place, 1e4))[0] @ points for place in places]
    np.testing.assert_allclose(proc.fit(points, points, "linear")(places), expected, atol=1e-4)


@DIMS
@pytest.mark.parametrize(("method", "options"), METHODS)
def test_reproduces_a_plane_on_a_turned_lattice_at_utm(method, options, dim):
    """Nodes, edges, faces and the hull itself: every degenerate place there is."""
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(dim, dim)))[0]
    points, places, tilt = lattice(dim, 5), lattice(dim, 9) / 2, np.arange(1.0, 1 + dim)
    field = proc.fit(points @ turn + 5e6, points @ tilt, method, **options)
    np.testing.assert_allclose(field(places @ turn + 5e6), places @ tilt, atol=1e-6)


def test_a_straight_side_joins_neighbours_despite_rounding():
    turn = np.array([[0.6, 0.8], [-0.8, 0.6]])
    points, side = lattice(2, 30), np.column_stack([np.arange(29) + 0.5, np.zeros(29)])
    field = proc.fit(points @ turn + 5e6, points[:, 0] ** 2, "linear")
    np.testing.assert_allclose(field((side - [0, 1]) @ turn + 5e6), side[:, 0] ** 2 + 0.25, atol=1e-3)


def test_clough_tocher_matches_scipy_along_the_edges():
    """Inside a triangle the two differ: SciPy keeps another cross slope linear."""
    points = sample(2)[0]
    values = np.sin(2 * points).sum(axis=1)
    corners = points[Delaunay(points).simplices]
    places = 0.3 * corners[:, 0] + 0.7 * corners[:, 1]
    expected = CloughTocher2DInterpolator(points, values, tol=1e-12)(places)
    np.testing.assert_allclose(proc.fit(points, values, "clough-tocher")(places), expected, atol=1e-4)


def test_clough_tocher_on_a_line_is_the_natural_spline():
    x, values, along = np.array([0, 1, 2.5, 3, 5]), [1, 3, 2, 2.5, 5], np.linspace(0, 5, 40)
    field = proc.fit(np.outer(x, [1, 2]), values, "clough-tocher")
    np.testing.assert_allclose(
        field(np.outer(along, [1, 2])), CubicSpline(x, values, bc_type="natural")(along)
    )


@DIMS
@pytest.mark.parametrize(
    ("method", "options", "squares"),
    [
        ("clough-tocher", {"slopes": "local"}, [1, -2, 3]),
        ("triangle-blend", {}, [1, -2, 3]),
        ("natural", {"continuity": 1, "slopes": "local"}, [2, 2, 2]),
    ],
)
def test_reproduces_a_quadratic(method, options, squares, dim):
    points, _, places = sample(dim, 500)
    field = proc.fit(points, points**2 @ squares[:dim] + points[:, 0], method, **options)
    np.testing.assert_allclose(field(places), places**2 @ squares[:dim] + places[:, 0], atol=1e-7)


@DIMS
@pytest.mark.parametrize(
    ("method", "options", "smooth"),
    [("clough-tocher", {}, True), ("natural", {"continuity": 1}, True), ("natural", {}, False)],
)
def test_the_gradient_is_continuous_where_promised(method, options, smooth, dim):
    """Along a line through a point, second differences fall with the square of the step only if it is."""
    points, values, _ = sample(dim, 60)
    through = points[np.linalg.norm(points - 0.5, axis=1).argmin()]
    field = proc.fit(points, values, method, **options)
    lines = [through + np.linspace(-0.15, 0.15, n)[:, None] * [1, 0.7, 0.4][:dim] for n in (1001, 10_001)]
    coarse, fine = (np.abs(np.diff(field(line), 2)).max() for line in lines)
    assert (fine < 0.03 * coarse) == smooth


def test_triangle_blend_follows_amidror():
    points = np.array([[0, 0], [1, 0.1], [0.4, 1], [1.4, 1.1], [-0.6, 0.9], [0.5, -1.1]])
    values, shares = np.sin(3 * points).sum(axis=1), np.array([0.2, 0.3, 0.5])
    place = shares @ points[:3]

    def nodal(corner):
        six = np.linalg.norm(points - corner, axis=1).argsort()[:6]
        x, y = (points[six] - place).T
        return np.linalg.solve(np.column_stack([x**0, x, y, x * x, x * y, y * y]), values[six])[0]

    expected = np.average([nodal(corner) for corner in points[:3]], weights=shares**3)
    assert proc.fit(points, values, "triangle-blend", nodal_neighbours=5)(place) == pytest.approx(expected)


@DIMS
def test_natural_weights_are_the_stolen_volumes(dim):
    points, _, places = sample(dim, 40)

    def nearer_to(point, rivals):
        return np.column_stack([rivals - point, (point @ point - (rivals**2).sum(axis=1)) / 2])

    field = proc.fit(points, np.eye(len(points)), "natural")
    for place in 0.5 + 0.5 * (places[:4] - 0.5):
        cell = nearer_to(place, points)
        corners = HalfspaceIntersection(cell, place).intersections
        weights = field(place)
        assert weights.sum() == pytest.approx(1)
        for point in np.flatnonzero(weights > 1e-3):
            own = nearer_to(points[point], np.delete(points, point, axis=0))
            planes = np.vstack([cell, own])
            lengths = np.linalg.norm(planes[:, :-1], axis=1, keepdims=True)
            deepest = linprog(
                [0] * dim + [-1], np.hstack([planes[:, :-1], lengths]), -planes[:, -1], bounds=(None, None)
            )
            stolen = ConvexHull(HalfspaceIntersection(planes, deepest.x[:-1]).intersections).volume
            assert weights[point] == pytest.approx(stolen / ConvexHull(corners).volume, abs=1e-5)


def test_natural_on_a_square_lattice_is_bilinear_in_one_cell():
    square, places = lattice(2, 2), np.array([[0.5, 0.5], [0.25, 0.25], [0.1, 0.7], [0.5, 0.0]])
    field = proc.fit(square, square.prod(axis=1), "natural")
    np.testing.assert_allclose(field(places), places.prod(axis=1), atol=1e-5)


@DIMS
@pytest.mark.parametrize(("method", "options"), METHODS)
def test_no_step_at_the_hull_or_beyond(method, options, dim):
    points, _, _ = sample(dim, 30)
    field = proc.fit(points, np.sin(3 * points).sum(axis=1), method, **options)
    lines = [np.linspace([-1, 0.2, 0.9][:dim], [2, 0.9, 0.1][:dim], n) for n in (1000, 10_000)]
    coarse, fine = (np.abs(np.diff(field(line))).max() for line in lines)
    assert fine < 0.5 * coarse


def test_points_in_a_plane_in_3d_are_triangulated_there():
    points, values, places = sample(2)
    frame = np.linalg.qr(np.random.default_rng(2).normal(size=(3, 3)))[0]
    found = proc.fit(points @ frame[:2], values, "linear")(places @ frame[:2] + 0.1 * frame[2])
    np.testing.assert_allclose(found, LinearNDInterpolator(points, values)(places))


def test_says_when_points_are_too_close_to_triangulate(caplog):
    points, values, _ = sample(2)
    field = proc.fit(np.vstack([points, points[:5] + 1e-15]), np.append(values, values[:5] + 1), "linear")
    assert not field.exact
    assert "too close" in caplog.text


@DIMS
@pytest.mark.parametrize("gap", [1e-12, 1e-9, 3e-8, 1e-7, 1e-6])
def test_a_survey_repeated_with_rounding_errors_gives_the_same_surface(dim, gap):
    points, _, places = sample(dim, 200)
    twice = np.vstack([points, points + gap * np.random.default_rng(1).normal(size=points.shape)])
    places = np.vstack([points, 5 * places - 2])
    expected = proc.fit(points, points, "linear")(places)
    np.testing.assert_allclose(proc.fit(twice, twice, "linear")(places), expected, atol=1e-3)


def test_refuses_too_many_points(monkeypatch):
    monkeypatch.setitem(triangulation.MAX_POINTS, 2, 50)
    with pytest.raises(proc.InputError, match=r"up to 50 points, not 80.*layered"):
        proc.fit(*sample(2)[:2], "natural")
