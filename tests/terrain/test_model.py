import numpy as np
import pytest

import proc
from proc.terrain.model import from_points

UTM = np.array([562_350.0, 5_117_580.0])


@pytest.fixture(scope="module")
def survey():
    """A mountain in the west, and a plain in the east."""
    local = np.random.default_rng(0).uniform(0, 10_000, (400, 2))
    return UTM + local, 600 + 1500 * np.exp(-(((local - [2500, 5000]) / 1800) ** 2).sum(axis=1))


@pytest.mark.parametrize("method", ["layered", "kriging"])
def test_terrain_passes_through_its_points_whatever_the_seed(survey, method):
    survey = survey[0], survey[1] + 150 * proc.noise.Perlin(2).scale(700)(survey[0])
    first, second = (from_points(*survey, method, {}, 1.0, seed)[0].height for seed in (1, 2))
    for height in first, second:
        assert np.abs(height(survey[0]) - survey[1]).max() < 1e-3 * np.ptp(survey[1])
    assert np.abs(first(survey[0] + 150) - second(survey[0] + 150)).max() > 10


def test_detail_leaves_plains_flat(survey):
    rough, smooth = (proc.fit(*survey, "layered", detail=detail) for detail in ("auto", None))
    mountain, plain = (
        (rough - smooth).grid((60, 60), (*(np.add(UTM, [x, 3500])), *(np.add(UTM, [x + 2500, 6500]))))
        for x in (1000, 7500)
    )
    assert plain.std() < 0.03 * mountain.std()


def test_twin_from_the_data_out_to_the_horizon(assert_twin, survey):
    height = from_points(*survey, "layered", {}, 1.0, 0)[0].height
    assert_twin(height, UTM + np.random.default_rng(1).uniform(-5000, 15_000, (4000, 2)))


def test_the_land_has_no_step_where_the_data_end(survey):
    height = from_points(*survey, "layered", {}, 1.0, 0)[0].height
    line = UTM + np.linspace([2500, 5000], [-6000, 4000], 20_000)
    assert np.abs(np.diff(height(line))).max() < 2


def test_detail_is_as_surprising_as_the_ground_in_each_place():
    """The truth is FFT noise, which shares nothing with the detail, and four times as rough in the east."""
    random, side = np.random.default_rng(3), 256
    frequency = np.hypot(*np.meshgrid(np.fft.fftfreq(side), np.fft.fftfreq(side))) + 0.01
    noise = np.fft.ifft2(np.fft.fft2(random.normal(size=(side, side))) / frequency**2).real
    truth = noise / noise.std() * np.interp(np.arange(side), [110, 146], [40, 160])
    rows, columns = np.divmod(random.choice(side**2, 1500, replace=False), side)
    positions, bounds = 30.0 * np.column_stack([columns, side - 1 - rows]), (0, 0, 7650, 7650)
    smooth, rough = (
        proc.fit(positions, truth[rows, columns], "layered", detail=detail).grid(truth.shape, bounds)
        for detail in (None, "auto")
    )
    for part in np.s_[:, :100], np.s_[:, 156:]:
        assert 0.75 < (rough - smooth)[part].std() / (truth - smooth)[part].std() < 1.15


def test_kriging_of_very_smooth_data_still_meets_them_with_detail(survey):
    rough = proc.fit(*survey, "kriging", detail="auto")
    assert np.abs(rough(survey[0] + 1e-4) - survey[1]).max() < 1e-3 * np.ptp(survey[1])
