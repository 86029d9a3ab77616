import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

import proc
from proc.interpolate import holdout
from proc.interpolate.samples import Repeats, Samples

SQUARE = [[0, 0], [1, 0], [0, 1], [1, 1]]


@pytest.mark.parametrize(
    ("positions", "values", "options", "message"),
    [
        ([], [], {}, "no points"),
        ([[0, 0], [1, np.nan]], [1, 2], {}, r"positions\[1, 1\] is nan"),
        (SQUARE, [1, 2, np.inf, 4], {}, r"values\[2\] is inf"),
        (SQUARE, [1, 2, 3], {}, r"shape \(4,\)"),
        (np.zeros((2, 9)), np.zeros(9), {}, "Transpose"),
        (SQUARE, [1e300, 2, 3, 4], {}, "limit"),
        (SQUARE, [1, 2, 3, 4], {"method": "krigging"}, 'Did you mean "kriging"'),
        (SQUARE, [1, 2, 3, 4], {"method": "layered", "layres": 1}, 'Did you mean "layers"'),
        (SQUARE, [1, 2, 3, 4], {"method": "layered", "bias": -1}, '"bias".*greater than 0'),
        (SQUARE, [1, 2, 3, 4], {"method": "layered", "bias": "fractl"}, '"bias".*fractal'),
        (SQUARE, [1, 2, 3, 4], {"method": "layered", "weights": [1, 2]}, "2 entries.*4 points"),
        (SQUARE, [1, 2, 3, 4], {"method": "kriging", "structures": [{"rnage": 1}]}, 'Did you mean "range"'),
        (SQUARE, [1, 2, 3, 4], {"bias": 1}, "Name the method"),
        (SQUARE, [1, 2, 3, 4], {"outside": "no-data"}, 'Did you mean "nodata"'),
        (SQUARE, [1, 2, 3, 4], {"detail": 3}, "detail must be"),
        (SQUARE, [1, 2, 3, 4], {"detail": proc.noise.Perlin(3)}, "3D field"),
    ],
)
def test_a_mistake_is_named(positions, values, options, message):
    with pytest.raises(proc.InputError, match=message):
        proc.fit(positions, values, **options)


def test_listing_the_methods_loads_no_compiler():
    code = "import proc, sys; print(proc.METHODS[0], 'numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["auto", "False"]


def test_options_may_be_text_and_come_back_resolved():
    fit = proc.fit(SQUARE, [1, 2, 3, 5], "layered", bias="0.5", exact="true")
    assert fit.options["bias"] == 0.5
    assert fit.options["exact"] is True
    assert isinstance(fit.options["layers"], int)
    assert fit.summary.startswith("layered (bias=0.5")


def test_a_fit_keeps_its_own_copy_of_the_data():
    positions, values = np.array(SQUARE, float), np.array([1.0, 2, 3, 5])
    fit = proc.fit(positions, values, "layered", exact=True)
    positions += 5
    values[:] = 0
    assert fit.residual.max < 1e-8


@given(
    st.lists(st.tuples(*[st.sampled_from([-1.0, -0.0, 0.0, 1.0, 5e6])] * 2, st.integers(-9, 9)), min_size=1)
)
def test_repeats_are_merged_as_a_dictionary_would(rows):
    groups = {}
    for x, y, value in rows:
        groups.setdefault((x, y), []).append(value)
    table = np.array(rows)
    repeats = Repeats.among(table[:, :2])
    assert (repeats is None) == (len(groups) == len(rows))
    if repeats:
        assert table[repeats.kept, :2].tolist() == [list(position) for position in groups]
        np.testing.assert_allclose(repeats.mean(table[:, 2]), list(map(np.mean, groups.values())), atol=1e-12)


@pytest.mark.parametrize("dim", [2, 3])
def test_no_data_is_outside_the_triangulation(dim):
    random = np.random.default_rng(dim)
    positions, places = random.random((30, dim)), random.uniform(-0.2, 1.2, (2000, dim))
    fit = proc.fit(positions + 5e6, positions[:, 0], "layered", bias=0.1, layers=2, outside="nodata")
    assert (np.isnan(fit(places + 5e6)) == (Delaunay(positions).find_simplex(places) < 0)).all()
    assert np.isfinite(fit(positions + 5e6)).all()
    axes = [np.linspace(fit.bounds[k], fit.bounds[dim + k], 13) for k in range(dim)]
    axes[1] = axes[1][::-1]
    nodes = np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], axis=-1)
    np.testing.assert_allclose(fit.grid((13,) * dim), fit(nodes), atol=1e-12)


def test_the_hull_of_a_line_is_a_segment():
    fit = proc.fit([[0, 0], [1, 1], [3, 3]], [1, 2, 3], "layered", outside="nodata")
    assert np.isnan(fit([[2, 2], [2, 2.01], [4, 4]])).tolist() == [False, True, True]


@pytest.mark.parametrize("detail", [20 * proc.noise.Perlin(2, 5).scale(40), "auto"], ids=["given", "auto"])
def test_detail_shows_between_the_points_and_not_at_them(detail, assert_twin):
    random = np.random.default_rng(0)
    positions, places = random.uniform(5e6, 5e6 + 1000, (2, 80, 2))
    values = 200 * np.sin(positions[:, 0] / 200)
    smooth, rough = (
        proc.fit(positions, values, "layered", exact=True, detail=each) for each in (None, detail)
    )
    np.testing.assert_allclose(rough(positions), values, rtol=0, atol=1e-6)
    assert np.std(rough(places) - smooth(places)) > 0.5
    assert_twin(rough, places)


def test_windows_keep_the_density_and_ignore_order_and_shift():
    positions = np.random.default_rng(1).random((40_000, 2))
    chosen, core = holdout.windows(Samples(positions, positions[:, 0]), 4000)
    assert 3000 < len(chosen) < 4100
    assert 0.5 < core.mean() < 0.9
    sample = positions[chosen[core]][::20]
    nearest = np.sort(np.linalg.norm(sample[:, None] - positions[chosen], axis=2))[:, 1]
    assert nearest.mean() == pytest.approx(0.5 / np.sqrt(40_000), rel=0.15)  # Clark and Evans' mean
    moved, _ = holdout.windows(Samples(positions[::-1] + 1000, positions[:, 0]), 4000)
    assert (len(positions) - 1 - moved == chosen).all()
