"""Small pictures against references, within what an eye would notice. `--regenerate` redraws those."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import proc
from proc.scene.building import built
from proc.scene.loading import opened
from proc.scene.validation import validated

REFERENCES = Path(__file__).parent / "references"
COAST = """version = 1
terrain.noise = { relief = 900, base = -250 }
water.level = 0
cloud = [{ points = [[300, 1500, 1900], [800, 1600, 2000], [500, 1500, 2400]], radius = 450 }]
sun = { azimuth = 120, elevation = 40 }
camera = { position = [0, -3500, 1100], look_at = [0, 0, 1250], fov = 45 }
"""
PICTURES = {
    "day": {},
    "sunset": {"sun": {"azimuth": 340, "elevation": 2}},
    "twilight": {"sun": {"azimuth": 180, "elevation": -2}},
    "map": {"map": {}},
}
# In CIE 1976 units, of which 2.3 can just be seen: over the whole picture, and in its worst hundredth.
MEAN, WORST = 0.75, 3.5


def lab(image):
    """CIELAB after a slight blur, which takes out the grain that differs between drivers."""
    shades = np.asarray(image) / 255
    linear = np.where(shades < 0.04045, shades / 12.92, ((shades + 0.055) / 1.055) ** 2.4)
    to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    xyz = ndimage.gaussian_filter(linear, (1, 1, 0)) @ to_xyz.T / to_xyz.sum(axis=1)
    x, y, z = np.moveaxis(np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 4 / 29), 2, 0)
    return np.dstack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def compare(image, reference, report):
    """On failure, write the reference, the picture and their difference side by side."""
    difference = np.linalg.norm(lab(image) - lab(reference), axis=2)
    mean, worst = difference.mean(), np.quantile(difference, 0.99)
    if mean > MEAN or worst > WORST:
        heat = (255 * np.clip(difference[..., None] / WORST - [0, 1, 2], 0, 1)).astype(np.uint8)
        Image.fromarray(np.hstack([reference, image, heat])).save(report)
        raise AssertionError(f"It differs by {mean:.1f}, and in places by {worst:.1f}. See {report}")


@pytest.fixture(scope="module")
def draw(tmp_path_factory, small_caches):
    path, scenes = tmp_path_factory.mktemp("regression") / "coast.toml", [None]
    path.write_text(COAST)

    def render(keys):
        document = opened(path, keys)
        scenes[0] = built(validated(document), document, scenes[0])
        return renderer.render(scenes[0]).image

    with proc.Renderer((96, 54), "high") as renderer:
        yield render


@pytest.mark.parametrize("name", PICTURES)
def test_a_picture_is_as_it_was(draw, request, tmp_path, name):
    image, path = draw(PICTURES[name]), REFERENCES / f"{name}.png"
    if request.config.getoption("regenerate"):
        Image.fromarray(image).save(path, optimize=True)
    compare(image, np.asarray(Image.open(path)), tmp_path / f"{name}-difference.png")


def test_the_tolerance_lets_grain_pass_and_catches_a_real_change(draw, tmp_path):
    day, report = draw({}), tmp_path / "difference.png"
    grain = np.random.default_rng(0).integers(-2, 3, day.shape)
    compare((day + grain).clip(0, 255).astype(np.uint8), day, report)
    assert not report.exists()
    for change in {"camera.exposure": 0.15}, {"sun.azimuth": 135}, {"sky.haze": 2}, {"cloud.0.radius": 500}:
        with pytest.raises(AssertionError, match="It differs by"):
            compare(draw(change), day, report)
    assert Image.open(report).size == (3 * 96, 54)


@pytest.mark.parametrize(("azimuth", "elevation"), [(180, 88), (180, 25), (90, 8)])
def test_daylight_does_not_clip(draw, azimuth, elevation):
    close = {"camera.look_at": [500, 1500, 1900], "camera.fov": 25}  # so that sunlit cloud fills much of it
    image = draw({"sun": {"azimuth": azimuth, "elevation": elevation}, **close})
    assert np.quantile(image.max(axis=2), 0.99) > 200
    assert ((image.max(axis=2) == 255) | (image.max(axis=2) == 0)).mean() < 0.01


def test_exposure_follows_the_light_unless_it_is_fixed(draw):
    def brightness(elevation, **camera):
        keys = {f"camera.{key}": value for key, value in camera.items()}
        return lab(draw({"sun.elevation": elevation, **keys}))[..., 0].mean()

    assert brightness(60, auto_exposure=False) == pytest.approx(brightness(60), abs=3)
    assert brightness(2, auto_exposure=False) + 15 < brightness(2) < brightness(60)
    assert brightness(2, auto_exposure=False, exposure=2) > brightness(2, auto_exposure=False) + 15
