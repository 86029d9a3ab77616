"""Detail that is made from the data, against ground whose roughness is known."""

import numpy as np
import pytest

import proc
from proc.interpolate.roughness import Trials

SIDE, CELL = 256, 30.0
BOUNDS = (0, 0, CELL * (SIDE - 1), CELL * (SIDE - 1))


def brownian(hurst):
    frequency = np.hypot(*np.meshgrid(np.fft.fftfreq(SIDE), np.fft.fftfreq(SIDE))).clip(1 / SIDE)
    white = np.random.default_rng(5).normal(size=(SIDE, SIDE))
    heights = np.fft.ifft2(np.fft.fft2(white) / frequency ** (hurst + 1)).real
    return 150 * heights / heights.std()


def sampled(truth, count=1000):
    rows, columns = np.divmod(np.random.default_rng(0).choice(SIDE**2, count, replace=False), SIDE)
    return CELL * np.column_stack([columns, SIDE - 1 - rows]), truth[rows, columns]


@pytest.mark.parametrize("hurst", [0.45, 0.7, 0.95])
def test_the_exponent_is_measured_and_the_slope_restored(hurst):
    truth = brownian(hurst)
    smooth, rough = (proc.fit(*sampled(truth), "layered", detail=kind) for kind in (None, "auto"))
    assert Trials(smooth).hurst() == pytest.approx(hurst, abs=0.12)
    grids = [truth, smooth.grid(truth.shape, BOUNDS), rough.grid(truth.shape, BOUNDS)]
    true, flat, found = (np.hypot(*np.gradient(grid)).mean() for grid in grids)
    assert flat < 0.8 * true
    assert found == pytest.approx(true, rel=0.2)
    assert np.std(grids[2] - truth) < 1.5 * np.std(grids[1] - truth)


def test_a_lake_among_mountains_stays_level():
    truth = brownian(0.7) + 400
    lake = np.hypot(*(np.indices(truth.shape) - 128))
    truth[lake < 50] = 0
    detail = proc.fit(*sampled(truth), "layered", detail="auto")._detail.grid(truth.shape, BOUNDS)
    assert detail[lake < 30].std() < 0.01 * detail[lake > 70].std()


@pytest.mark.parametrize("method", [name for name in proc.METHODS if name not in ("auto", "layered")])
def test_every_method_meets_the_data_as_well_as_without_detail(method):
    positions, values = sampled(brownian(0.7), 130)
    smooth = proc.fit(positions, values, method)
    rough = proc.fit(positions, values, method, detail="auto", **smooth.options)
    assert rough(positions) == pytest.approx(smooth(positions), abs=1e-4)
    assert np.std(rough(positions + 200) - smooth(positions + 200)) > 0.5


def test_voids_beyond_a_search_radius_stay_voids():
    data = sampled(brownian(0.7), 130)
    smooth, rough = (
        proc.fit(*data, "idw", radius=500, detail=kind).grid((30, 30)) for kind in (None, "auto")
    )
    assert np.isnan(smooth).any() and np.array_equal(np.isnan(rough), np.isnan(smooth))
    assert np.nanstd(rough - smooth) > 0.5


def test_the_order_of_the_points_does_not_matter_and_the_seed_does():
    positions, values = sampled(brownian(0.6), 450)
    first, again, other = (
        proc.fit(positions[::step], values[::step], "layered", detail="auto", seed=seed)(positions + 99)
        for step, seed in ((1, 0), (-1, 0), (1, 1))
    )
    assert again == pytest.approx(first, abs=1e-5)
    assert np.std(first - other) > 5


def test_gullies_run_down_a_cone_and_branch(assert_twin):
    positions = np.random.default_rng(0).uniform(-5000, 5000, (90, 2))
    heights = 3000 - 0.4 * np.hypot(*positions.T)
    smooth, eroded = (
        proc.fit(positions, heights, "layered", exact=True, detail=kind) for kind in (None, "eroded")
    )
    assert eroded(positions) == pytest.approx(heights, abs=1e-5)
    turns = np.linspace(0, 2 * np.pi, 15_000, endpoint=False)  # finer than the finest gully
    down = np.column_stack([np.cos(turns), np.sin(turns)])
    rings = np.multiply.outer([1500, 2500, 3500], down)
    gradients = (eroded - smooth).gradient(rings)
    along, across = ((gradients * way).sum(axis=2) for way in (down, down[:, ::-1] * [1, -1]))
    assert np.abs(across).mean() > 1.3 * np.abs(along).mean()
    floors = ((across < 0) & (np.roll(across, -1, axis=1) > 0)).sum(axis=1)
    assert floors[2] > 1.5 * floors[0]  # unbranched gullies would only fan out
    assert_twin(eroded, rings[1, ::25])


def test_erosion_needs_heights():
    points = np.random.default_rng(0).random((9, 3))
    with pytest.raises(proc.InputError, match="needs 2D positions"):
        proc.fit(points, points[:, 0], "idw", detail="eroded")


@pytest.mark.parametrize("kind", [None, "auto", "eroded"])
def test_the_grid_command_adds_detail_only_on_request(kind, tmp_path, command):
    positions, values = sampled(brownian(0.7), 60)
    np.savetxt(tmp_path / "in.csv", np.c_[positions, values], delimiter=",", header="x,y,z", comments="")
    asked = ("--set", f"detail={kind}", "--set", "seed=4") if kind else ()
    grid = ("--size", "9x9", "--bounds", ",".join(map(str, BOUNDS)), "--method", "layered")
    command("grid", tmp_path / "in.csv", "-o", tmp_path / "out.npy", *grid, *asked)
    expected = proc.fit(positions, values, "layered", detail=kind, seed=4).grid((9, 9), BOUNDS)
    assert np.load(tmp_path / "out.npy") == pytest.approx(expected, abs=1e-3)
