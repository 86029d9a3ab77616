import json

import numpy as np
import pytest
from PIL import Image

import proc
from proc.interpolate import auto

RANDOM = np.random.default_rng(0)
POSITIONS, PLACES = RANDOM.uniform(0, 1000, (2, 150, 2))
GROUND = 100 * proc.noise.Fractal(proc.noise.Perlin(2, 1), 6, 1 / 500)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def test_passes_through_clean_heights_and_says_why():
    fit = proc.fit(POSITIONS, GROUND(POSITIONS))
    assert fit.residual.max < 1e-6
    assert fit.reason.startswith(f"Chose {fit.method}: ")
    assert "150 held-out points" in fit.reason
    again = proc.fit(POSITIONS, GROUND(POSITIONS), fit.method, **fit.options)
    np.testing.assert_array_equal(again(PLACES), fit(PLACES))


def test_smooths_noise_and_has_no_spike_at_a_point():
    truth = 30 * np.sin(POSITIONS[:, 0] / 200)
    fit = proc.fit(POSITIONS, truth + np.random.default_rng(1).normal(0, 8, 150))
    assert "noisy" in fit.reason
    assert rms(fit(POSITIONS) - truth) < 4


def test_a_rival_that_is_plainly_better_wins(monkeypatch):
    poor = {"model": "spherical", "sill": 1, "range": 30, "nugget": 0}
    for name in ("_FAVOURITE", "_SMOOTHING"):
        monkeypatch.setattr(auto, name, auto._Entrant(getattr(auto, name).name, "kriging", poor))
    assert proc.fit(POSITIONS, GROUND(POSITIONS)).method in ("rbf", "layered")


def test_a_contest_on_windows_ends_in_a_fit_of_all_the_points(monkeypatch):
    monkeypatch.setattr(auto, "_MOST_POINTS", 300)
    positions = np.random.default_rng(2).uniform(0, 1000, (700, 2))
    assert np.abs(proc.fit(positions, GROUND(positions))(positions) - GROUND(positions)).max() < 0.05


def test_many_points_go_to_layered():
    positions = np.random.default_rng(3).uniform(0, 1000, (100_001, 2))
    fit = proc.fit(positions, GROUND(positions))
    assert fit.method == "layered"
    assert rms(fit(PLACES) - GROUND(PLACES)) < 0.05


def test_leaving_one_out_of_nearest_gives_the_neighbours_difference():
    found = proc.cross_validate([[0, 0], [1, 0], [3, 0], [7, 0]], [0, 1, 5, 7], "nearest", folds=4)
    assert found.errors[np.argsort(found.positions[:, 0])].tolist() == [1, -1, -4, -2]
    assert (found.rms, found.mean_absolute, found.max) == (np.sqrt(5.5), 2, 4)


def test_options_for_each_point_follow_it_into_the_folds():
    values, weights = GROUND(POSITIONS), np.ones(150)
    values[::10], weights[::10] = 1000, 1e-9
    found = proc.cross_validate(POSITIONS, values, "layered", bias=0.1, layers=5, weights=weights)
    assert np.median(np.abs(found.errors)) < 8


@pytest.fixture
def survey(tmp_path):
    rows = np.column_stack([POSITIONS + 5e5, GROUND(POSITIONS)])
    np.savetxt(tmp_path / "survey.csv", rows, delimiter=",", header="x,y,z", comments="")
    return tmp_path / "survey.csv"


def test_compare_ranks_the_methods_and_draws_them(command, survey):
    printed = command(
        "compare", survey, "--methods", "nearest,layered", "--json", "--plot", survey.with_suffix(".png")
    )
    rows = json.loads(printed)["methods"]
    assert [row["method"] for row in rows] == ["layered", "nearest"]
    assert rows[1]["rms"] == pytest.approx(proc.cross_validate(POSITIONS, GROUND(POSITIONS), "nearest").rms)
    assert np.asarray(Image.open(survey.with_suffix(".png"))).std() > 20


def test_compare_prints_a_table(command, survey):
    lines = command("compare", survey, "--methods", "nearest", "--folds", 5).splitlines()
    assert "150 held-out points of 150" in lines[0]
    assert [line.split()[0] for line in lines[2:]] == ["method", "nearest"]


@pytest.mark.parametrize(
    ("flags", "message"), [(["--methods", "rfb"], '"rbf"'), (["--plot", "a.doc"], ".png")]
)
def test_compare_refuses_a_mistake(command, survey, flags, message, monkeypatch):
    monkeypatch.chdir(survey.parent)
    assert message in command("compare", survey, *flags, fails=True)
