"""Layers, the shadows of clouds on clouds, time, and frames that build on one another."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import fft

import proc
from proc.clouds import weather
from proc.clouds.kinds import Texture
from proc.clouds.layer import LAYER_KINDS

SIZE = (128, 96)
UP = {"position": [0, 0, 10], "look_at": [0, 1, 5000], "fov": 90}
HEAP = {"points": [[0, 0, 2000], [450, 0, 2100]], "radius": 400}
BESIDE = {"position": [0, -2600, 1900], "look_at": [200, 0, 2100], "fov": 40}

pytestmark = pytest.mark.usefixtures("small_caches")


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    path = tmp_path_factory.mktemp("weather") / "empty.toml"
    path.write_text("version = 1\n[sun]\nazimuth = 250\nelevation = 40\n")
    return lambda camera, **keys: proc.load_scene(path, {"camera": camera, **keys})


@pytest.fixture(scope="module")
def high(small_caches):
    with proc.Renderer(SIZE, "high") as renderer:
        yield renderer.render


@pytest.fixture(scope="module")
def quick(small_caches):
    with proc.Renderer(SIZE, "interactive") as renderer:
        yield renderer.render


def from_above(width):
    """A camera that shows `width` metres from top to bottom, nearly as a map does."""
    return {"position": [0, -1, 90e3], "look_at": [0, 0, 0], "fov": 2 * np.degrees(np.arctan(width / 180e3))}


def psnr(first, second):
    return 10 * np.log10(255**2 / np.mean((first.image - second.image.astype(float)) ** 2))


@pytest.mark.parametrize("optical_depth", [0.1, 0.6, 1.5])
def test_a_uniform_slab_obeys_beer_and_lambert(scene, high, monkeypatch, optical_depth):
    plain = Texture(1000 * optical_depth / 500, (0.0, 0.0), relief=1e-6, softness=1e-3)
    slab = replace(LAYER_KINDS["stratus"], belly=1.0, steepness=9.0, swell=(0.0, 0.0), texture=plain)
    monkeypatch.setitem(LAYER_KINDS, "stratus", slab)
    monkeypatch.setattr(weather, "pattern", lambda *_: np.zeros((2, 2)))
    monkeypatch.setattr(weather, "variation", lambda *_: np.zeros((2, 2, 4)))
    frame = high(scene(UP, cloud_layer=[{"kind": "stratus", "base": 1000, "top": 1500}]))
    rows, columns = np.mgrid[: SIZE[1], : SIZE[0]] + 0.5
    slant = np.sqrt(1 + ((rows - 48) ** 2 + (columns - 64) ** 2) / 48**2)
    for low, top in (1, 1.1), (1.3, 1.4), (1.6, 1.65):
        ring = (slant >= low) & (slant < top)
        found = -np.log(1 - frame.cloud_alpha[ring]) / slant[ring]
        assert found.mean() == pytest.approx(optical_depth, rel=0.03)


@pytest.mark.parametrize("kind", ["cumulus", "stratocumulus", "altocumulus"])
def test_a_layer_covers_the_share_of_the_ground_that_it_is_given(scene, high, kind):
    for coverage in 0.2, 0.5, 0.85:
        layer = {"kind": kind, "coverage": coverage}
        width = 45 * LAYER_KINDS[kind].width * LAYER_KINDS[kind].thickness
        cover = high(scene(from_above(min(width, 50e3)), cloud_layer=[layer])).cloud_alpha
        shown = cover > 0.25 if kind == "altocumulus" else cover  # which never hides it wholly
        assert shown.mean() == pytest.approx(coverage, abs=0.09)


def test_a_layer_lies_between_its_base_and_its_top(scene, high):
    def cover(height, towards):
        camera = {"position": [0, 0, height], "look_at": [0, 1, height + towards], "fov": 90}
        return high(scene(camera, cloud_layer=[{"base": 2000, "top": 3000, "coverage": 1}])).cloud_alpha

    assert cover(1850, 999).min() == cover(3300, -999).min() == 1
    assert cover(1850, -999).max() == cover(3300, 999).max() == 0


def test_a_layer_does_not_repeat_with_its_tile(scene, high):
    """Four tiles fit in the picture. A plain repeat would correlate almost wholly at one tile's distance."""
    layer = {"kind": "altocumulus", "width": 400, "coverage": 0.5}
    cover = high(scene(from_above(4 * 400 * weather.CELLS), cloud_layer=[layer])).cloud_alpha
    power = np.abs(fft.rfft2(cover - cover.mean(), (256, 256))) ** 2
    correlation = fft.fftshift(fft.irfft2(power))
    lags = np.hypot(*(np.indices(correlation.shape) - 128))
    assert correlation[lags > 12].max() < 0.2 * correlation.max()


def test_points_steer_a_layer(scene, high):
    steer = [[-12e3, 0, 0], [12e3, 0, 1]]
    layer = {"kind": "stratocumulus", "coverage": 0.5, "steer": steer, "steer_radius": 15e3}
    cover = high(scene(from_above(48e3), cloud_layer=[layer])).cloud_alpha
    assert cover[42:54, 34:46].mean() < 0.03
    assert cover[42:54, 82:94].mean() > 0.95


def test_rain_dims_the_distance_and_stays_finite(scene, high):
    level = {"position": [0, 0, 300], "look_at": [0, 5000, 100]}
    deck = {"kind": "cumulonimbus", "base": 1500, "steer": [[0, 2000, 1]]}
    dry, wet = (high(scene(level, cloud_layer=[{**deck, "rain": rain}])) for rain in (0, 1))
    assert np.isfinite(wet.radiance).all()
    assert dry.cloud_alpha[48:].max() == 0
    assert wet.cloud_alpha[48:].mean() > 0.2


def test_showers_fall_from_a_sparse_layer(scene, high):
    level = {"position": [0, 0, 600], "look_at": [0, 5000, 600], "fov": 60}
    deck = {"base": 1500, "coverage": 0.1}
    dry, wet = (high(scene(level, cloud_layer=[{**deck, "rain": rain}])) for rain in (0, 1))
    assert (wet.cloud_alpha - dry.cloud_alpha)[48].mean() > 0.07


def test_clouds_and_layers_shade_and_hide_a_cloud(scene, high):
    alone = high(scene(BESIDE, cloud=[HEAP]))
    solid = alone.cloud_alpha == 1
    sunward = np.array([np.sin(np.radians(250)), np.cos(np.radians(250)), np.tan(np.radians(40))])
    for shade in (
        {"cloud": [HEAP, {"points": [HEAP["points"][0] + 4000 * sunward], "radius": 1500}]},
        {"cloud": [HEAP], "cloud_layer": [{"kind": "stratus", "base": 4000, "top": 5000}]},
    ):
        assert high(scene(BESIDE, **shade)).radiance[solid].mean() < 0.6 * alone.radiance[solid].mean()

    below, deck = {**UP, "fov": 40}, [{"kind": "stratus", "base": 600, "top": 1400}]
    hidden, bare = (high(scene(below, cloud=cloud, cloud_layer=deck)) for cloud in ([HEAP], []))
    assert psnr(hidden, bare) > 40


def test_time_changes_clouds_without_a_jump_and_any_frame_stands_alone(scene, high):
    camera = {**BESIDE, "fov": 60}
    rising = {**HEAP, "keyframe": [{"time": 400, "points": [[0, 0, 2000], [450, 0, 2600]]}]}
    moving = scene(camera, cloud=[rising], cloud_layer=[{"base": 3500}], wind={"speed": 0.5})
    first, frames = high(moving, 200), [high(moving, time) for time in (0, 0.04, 200, 200.04, 399.98, 400.02)]
    assert np.array_equal(first.radiance, frames[2].radiance)
    assert min(psnr(*frames[k : k + 2]) for k in (0, 2, 4)) > 38
    assert psnr(frames[0], frames[2]) < 25


def test_detail_evolves_in_still_air_unless_the_churn_is_zero(scene, high):
    for churn in 0, 1:
        still = scene(BESIDE, cloud=[HEAP], wind={"speed": 0, "churn": churn})
        assert np.array_equal(high(still, 0).radiance, high(still, 30).radiance) == (churn == 0)


def flight(*views):
    path = [{"time": time, "position": position, "look_at": [200, 0, 2100]} for time, position in views]
    return {"path": path}


def test_moving_frames_stay_near_the_converged_ones(scene, quick, high):
    """The cloud crosses a quarter of the frame, so a trail would show."""
    camera = flight((0, [0, -3500, 1900]), (1, [500, -3300, 1900]))
    moving = scene(camera, cloud=[HEAP], wind={"speed": 700, "churn": 0})
    last = [quick(moving, k / 24) for k in range(25)][-1]
    true = high(moving, 1.0)
    assert not np.array_equal(last.image, quick(moving, 1.0, cut=True).image)
    assert psnr(last, true) > 31
    assert psnr(high(moving, 0.4), true) < 25


def test_a_jump_of_the_camera_leaves_no_trail(scene, quick):
    camera = flight((0, [0, -2600, 1900]), (0.5, [0, -2600, 1900]), (0.51, [2600, 0, 1500]))
    jumping = scene(camera, cloud=[HEAP])
    for time in 0.0, 0.04, 0.5 - 0.24, 0.5:
        quick(jumping, time)
    assert psnr(quick(jumping, 0.54), quick(jumping, 0.54, cut=True)) > 45


def test_bench_accounts_for_a_frame(command, tmp_path):
    file = tmp_path / "sky.toml"
    file.write_text("version = 1\n[[cloud_layer]]\n")
    lines = command("bench", file, "--size", "96x64", "--frames", 3).splitlines()
    assert "96 x 64, interactive, on " in lines[0]
    rows = {
        name.strip(): (float(ms), float(ratio))
        for _, name, ms, ratio, _ in (line.split("|") for line in lines[4:])
    }
    assert {"layer", "sky", "motion_resolve", "frame, median"} < set(rows)
    assert rows["yardstick"][1] == 1
    assert rows["first frame"][1] == pytest.approx(rows["first frame"][0] / rows["yardstick"][0], rel=0.1)
    assert "frames" in command("bench", file, "--frames", 0, fails=True)


@pytest.mark.parametrize(
    ("layer", "words"),
    [
        ({"base": 900, "top": 800}, "top must be above base"),
        ({"base": 0, "top": 90e3}, "1 to 20,000 m thick"),
        ({"steer": [[0, 0, 1500]]}, "a coverage is from 0 to 1"),
        ({"kind": "lenticular"}, "cloud_layer.0.kind"),
    ],
)
def test_refusals(scene, layer, words):
    with pytest.raises(proc.InputError, match=words):
        scene(UP, cloud_layer=[layer])


def test_a_thin_veil_makes_no_light_of_its_own(scene, high):
    clear = high(scene(BESIDE, cloud=[HEAP]))
    veiled = high(scene(BESIDE, cloud=[HEAP], cloud_layer=[{"kind": "cirrus", "coverage": 0.9}]))
    solid = clear.cloud_alpha == 1
    assert 0.7 < veiled.radiance[solid].mean() / clear.radiance[solid].mean() < 1.15


@pytest.mark.parametrize("kind", ["cumulus", "stratus"])
def test_no_coverage_is_a_clear_sky(scene, high, kind):
    layer = {"kind": kind, "coverage": 0, "rain": 1}
    assert not high(scene(from_above(80e3), cloud_layer=[layer])).cloud_alpha.any()


def test_fog_fills_the_valleys_by_default(scene, high):
    land = scene(from_above(9e3), terrain={"noise": {}}, cloud_layer=[{"kind": "fog"}])
    assert 0.2 < high(land).cloud_alpha.mean() < 0.6


def test_the_sea_is_grey_under_an_overcast(scene, high):
    camera = {"position": [0, 0, 100], "look_at": [0, 5000, 0], "fov": 20}
    image = high(scene(camera, water={}, cloud_layer=[{"kind": "stratus"}])).image
    assert np.ptp(image[52:64].mean(axis=(0, 1))) < 20


def test_a_table_holds_at_time_0_between_keyframes(scene):
    keys = [{"time": -2, "radius": 100}, {"time": 3, "points": [[0, 0, 2000], [450, 0, 2600]]}]
    motion = scene(BESIDE, cloud=[{**HEAP, "keyframe": keys}]).placed[0].motion
    assert [motion.at(time).radii[0] for time in (-2, 0, 3)] == pytest.approx([100, 400, 400])


@pytest.mark.parametrize(
    ("cloud", "warning"),
    [
        ({"points": [[5e5, 0, 2000]]}, "500 km from the terrain"),
        ({**HEAP, "base": 9000}, "above all its points"),
    ],
)
def test_a_misplaced_cloud_gets_a_warning(scene, caplog, cloud, warning):
    scene(BESIDE, terrain={"noise": {}}, cloud=[cloud])
    assert warning in caplog.text
