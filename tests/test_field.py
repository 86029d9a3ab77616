import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proc
from proc.field.raster import Raster
from proc.field.twin import describe
from proc.noise import Fractal, Perlin

UTM = np.array([562_350.0, 5_117_580.0, 1500.0])


class Formula(proc.Field):
    def __init__(self, function, dim=2, bounds=None):
        self.function, self.dim, self.bounds = function, dim, bounds

    def _values(self, positions):
        return self.function(*positions.T) + 0.0


X, Y = Formula(lambda x, y: x), Formula(lambda x, y: y)


@given(st.floats(-50, 50), st.floats(-50, 50), st.floats(0.1, 9))
def test_algebra_matches_arithmetic(x, y, k):
    cases = [
        (X + Y, x + y),
        (k - X * Y, k - x * y),
        (np.float64(k) * X - Y / k, k * x - y / k),
        (-X + k, k - x),
        ((X * Y).scale([k, 2]), x / k * y / 2),
        ((X * Y).shift([k, 1]), (x - k) * (y - 1)),
        ((X * Y).warp(Y, k), (x + y) * (y + k)),
        (X.remap([0, 10, 20], [0, 1, -1]), min(max(x, 0), 10) / 10 - min(max(x - 10, 0), 10) / 5),
    ]
    for field, expected in cases:
        assert field([x, y]) == pytest.approx(expected, abs=1e-9)


def test_grid_has_north_on_top_and_nodes_on_the_bounds():
    assert (X + 10 * Y).grid((2, 3), bounds=(0, 1, 4, 2)).tolist() == [[20, 22, 24], [10, 12, 14]]
    volume = Formula(lambda x, y, z: x + 10 * y + 100 * z, 3).grid((2, 2, 2), (0, 0, 0, 1, 1, 1))
    assert volume.tolist() == [[[10, 11], [0, 1]], [[110, 111], [100, 101]]]


def test_moving_a_field_moves_its_bounds():
    assert Formula(np.hypot, bounds=(0, 0, 1, 2)).scale(10).shift([5, 0]).bounds == (5, 0, 15, 20)


def compound(dim):
    a, b = Fractal(Perlin(dim, 1), 3, 1 / 700), Fractal(Perlin(dim, 2), 3, 1 / 900)
    return {
        "sum": a + 3 * b + 2e6,
        "product": (a + 40) * (b - 7),
        "scale": a.scale([0.5, 3, 2][:dim]).shift(123.4),
        "warp": a.warp(*[200 * b + 50, 90 * a, 30][:dim]),
        "remap": (a + 1000).remap([999.8, 1000, 1000.2], [5, 9, 6]),
        "raster": Raster(
            np.random.default_rng(1).random((9, 14, 6)[:dim]), [*UTM[:dim], *(UTM[:dim] + 4000)]
        ),
    }


@pytest.mark.parametrize("name", list(compound(2)))
@pytest.mark.parametrize("dim", [2, 3])
def test_twins_and_gradients_at_utm_coordinates(assert_twin, name, dim):
    field = compound(dim)[name]
    positions = UTM[:dim] + np.random.default_rng(0).uniform(-500, 5000, (3000, dim))
    assert_twin(field, positions)
    steps = np.stack([field(positions + h) - field(positions - h) for h in 0.05 * np.eye(dim)], axis=1) / 0.1
    assert np.quantile(np.abs(steps - field.gradient(positions)), 0.99) < 1e-4 * np.abs(steps).max()


def test_raster_passes_through_its_nodes_and_reproduces_a_plane():
    values, bounds = np.random.default_rng(2).random((5, 7)), (10, 20, 40, 30)
    assert np.allclose(Raster(values, bounds).grid((5, 7)), values)
    plane = 2 * X - 3 * Y
    assert np.allclose(
        Raster(plane.grid((4, 5), bounds), bounds).grid((33, 41)), plane.grid((33, 41), bounds)
    )


def test_a_field_without_a_twin_reaches_the_shader_as_a_raster(caplog):
    field = Formula(lambda x, y: np.sin(x) * y, bounds=(0, 0, 6, 2))
    positions = np.random.default_rng(3).random((500, 2)) * [6, 2]
    assert np.abs(proc.gl.evaluate(field, positions) - field(positions)).max() < 1e-5
    assert not caplog.text
    proc.gl.evaluate(field, [[9, 1]])
    assert "level beyond" in caplog.text


def test_a_table_of_several_pages_and_more_positions_than_one_draw():
    field = Raster(np.random.default_rng(4).random((2100, 2100)), (0, 0, 1, 1))
    positions = np.random.default_rng(5).random((300_000, 2)) * [0.1, 0.01] + [0.5, 0.99]
    assert np.abs(proc.gl.evaluate(field, positions) - field(positions)).max() < 1e-4


def test_shader_text_depends_on_neither_origin_nor_coefficients():
    first, second = (describe(Fractal(Perlin(2, k), 3, k / 9) * k + k, [k * 1e5, 0]) for k in (1, 2))
    assert first.source == second.source
    assert (first.parameters != second.parameters).any()


def test_no_positions_give_no_values():
    assert Perlin()(np.empty((0, 2))).shape == proc.gl.evaluate(Perlin(), np.empty((0, 2))).shape == (0,)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: X([[1, 2, 3]]), r"shape \(m, 2\)"),
        (lambda: X([[0, 0], [1, np.nan]]), r"positions\[1, 1\] is nan"),
        (lambda: X + Perlin(3), "2D field cannot be combined with a 3D"),
        (lambda: X.grid((4, 4)), "give bounds"),
        (lambda: X.grid((4, 4), (1, 0, 0, 1)), "west, south, east, north"),
        (lambda: X.grid((10**6, 10**6), (0, 0, 1, 1)), "over the limit"),
        (lambda: X.remap([1, 0], [0, 1]), "must increase"),
        (lambda: X.scale(0), "cannot be zero"),
        (lambda: X.warp(Y), "2 displacements"),
        (lambda: proc.gl.evaluate(X, [[0, 0]]), "neither a GLSL twin nor bounds"),
    ],
)
def test_mistakes_are_named(mistake, words):
    with pytest.raises(proc.InputError, match=words):
        mistake()
