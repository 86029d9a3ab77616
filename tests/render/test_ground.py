"""Materials, water, dioramas and draped pictures, on land whose shape is known."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import proc
from proc.scene.building import built
from proc.scene.camera import Camera, CameraPath
from proc.scene.loading import opened
from proc.scene.validation import validated

WIDTH, HEIGHT = 161, 91
FROM_ABOVE = [0, -1, 9000], [0, 0, 0]
RED, GREEN, BLUE = "#ff0000", "#00ff00", "#0000ff"
PLAIN_GRASS = {"grass_colour": GREEN, "dry_colour": GREEN, "forest": 0, "scrub": 0, "scree": 0, "streams": 0}

pytestmark = pytest.mark.usefixtures("small_caches")


def coast(x, y):
    """From the south: a sea that shoals, a plain, a cliff, and a plateau."""
    return np.interp(y, [-4000, -1000, 1000, 1500, 4000], [-60, 0, 100, 1100, 1150]) + 0 * x


@pytest.fixture(scope="module")
def renderer(small_caches):
    with proc.Renderer((WIDTH, HEIGHT), "interactive") as made:
        yield made


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path, last = tmp_path_factory.mktemp("ground") / "empty.toml", [None]
    path.write_text("version = 1\n")
    x, y = np.mgrid[-4000:4001:250, -4000:4001:125].reshape(2, -1)
    land = {"points": np.column_stack([x, y, coast(x, y)]), "detail": 0, "tree_line": 900, "snow_line": 9000}

    def scene(view=None, terrain=None, **keys):
        terrain = terrain if terrain and "noise" in terrain else land | (terrain or {})
        keys = {"terrain": terrain, "sun": {"azimuth": 150, "elevation": 50}, **keys}
        keys |= {"sky": {"haze": 0}} | ({"camera": {"position": view[0], "look_at": view[1]}} if view else {})
        document = opened(path, keys)
        last[0] = built(validated(document), document, last[0])
        return last[0]

    return scene


def seen(scene, frame, time=0.0):
    """The x, y and z at which each pixel's ray ends."""
    camera = scene.camera.at(time)
    rows, columns = np.mgrid[:HEIGHT, :WIDTH]
    step = 2 * np.tan(np.radians(camera.fov / 2)) / HEIGHT
    rays = np.dstack([columns - WIDTH // 2, HEIGHT // 2 - rows, 0 * rows + 1 / step]) @ camera.axes
    ends = rays * (np.minimum(frame.depth, 1e9) / np.linalg.norm(rays, axis=2))[..., None]
    return np.moveaxis(camera.position + ends, 2, 0)


def share(frame, channel, where):
    """Of those pixels, in which the channel is the brightest."""
    assert where.sum() > 30
    return np.mean(frame.radiance[where].argmax(axis=1) == channel)


def test_rock_lies_on_the_cliff_and_snow_above_its_line(load, renderer):
    materials = PLAIN_GRASS | {"rock_colour": RED, "strata": 0, "snow_colour": BLUE}
    scene = load(FROM_ABOVE, {"snow_line": 700}, materials=materials)
    frame = renderer.render(scene)
    x, y, _ = seen(scene, frame)
    for channel, (south, north) in enumerate([(1080, 1300), (-600, 600), (1900, 2800)]):
        assert share(frame, channel, (np.abs(x) < 3000) & (y > south) & (y < north)) > 0.9


@pytest.mark.parametrize("height", [20, 50])
def test_trees_stand_as_tall_as_they_are_said_to(load, renderer, height):
    """To the east the land is level, so from above the tallest tree none rises over the horizon."""
    wood = PLAIN_GRASS | {"forest": 1, "tree_height": height, "conifers": 0}
    above = []
    for level in 50 + height * np.array([0.4, 1.05]):
        frame = renderer.render(load(([0, 0, level], [100, 0, level]), materials=wood))
        above.append(np.mean(frame.depth[30:44, 70:90] < 1000))
    assert above[0] > 0.2
    assert above[1] == 0


def test_the_bed_fades_with_depth_as_the_clarity_says(load, renderer):
    def fading(clarity):
        water = {"waves": 0, "clarity": clarity, "colour": "#000000"}
        scene = load(FROM_ABOVE, materials=PLAIN_GRASS | {"sand_colour": GREEN}, water=water)
        frame = renderer.render(scene)
        x, y, z = seen(scene, frame)
        sea = (np.abs(x) < 3000) & (y < -1100)
        assert np.abs(z[sea]).max() < 2
        green = [
            np.quantile(row[wet], 0.9)
            for row, wet in zip(frame.radiance[..., 1], sea, strict=True)
            if wet.any()
        ]
        depths = -coast(0, y[sea.any(axis=1), WIDTH // 2])
        return np.polyfit(depths[:8], np.log(green[:8]), 1)[0]

    assert fading(20) / fading(40) == pytest.approx(2, rel=0.25)


def mirror_scene(load):
    materials = PLAIN_GRASS | {"rock_colour": RED, "strata": 0, "scree_colour": RED}
    return load(([0, -3500, 100], [0, 0, 0]), materials=materials, water={"waves": 0, "clarity": 0.1})


def test_still_water_mirrors_the_cliff_where_optics_puts_it(load, renderer):
    red = renderer.render(mirror_scene(load)).radiance[:, 60:100].mean(axis=1).argmax(axis=1) == 0
    angles = np.degrees(np.arctan((HEIGHT // 2 - np.flatnonzero(red)) * 2 * np.tan(np.radians(20)) / HEIGHT))
    angles -= np.degrees(np.arctan(100 / 3500))
    assert angles.max() == pytest.approx(np.degrees(np.arctan(1000 / 5000)), abs=0.8)
    assert angles.min() == pytest.approx(-np.degrees(np.arctan(1200 / 5000)), abs=0.8)


def test_a_reflection_keeps_up_with_a_moving_camera(load, renderer):
    scene = mirror_scene(load)
    start = scene.camera.at(0.0)
    end = Camera(*np.add([start.position, start.look_at], [0, 0, 160]), start.fov)
    scene = replace(scene, camera=CameraPath([0.0, 0.5], [start, end]))
    for time in np.arange(10) / 24:
        moving = renderer.render(scene, time).image[62:]
    fresh = renderer.render(scene, time, cut=True).image[62:]
    assert np.abs(moving - fresh.astype(float)).mean() < 6.5  # 10 if it moves with the surface


def test_a_diorama_is_whole_in_the_picture_and_ends_at_its_bounds(load, renderer):
    scene = load(terrain={"edge": "block"}, materials=PLAIN_GRASS, cloud_field=[{}])
    frame = renderer.render(scene)
    block = np.isfinite(frame.depth)
    x, y, z = (each[block] for each in seen(scene, frame))
    assert 0.2 < block.mean() == block[1:-1, 1:-1].sum() / block.size
    assert 3900 < np.abs([x, y]).max() < 4010
    walls = z < coast(x, y) - 100
    assert walls.sum() > 100
    assert np.maximum(np.abs(x), np.abs(y))[walls].min() > 3950
    assert not scene.banks


def test_a_picture_is_draped_with_north_on_top_and_shows_the_ground_where_clear(load, renderer, tmp_path):
    pixels = np.zeros((64, 64, 4), np.uint8)
    pixels[:32, :32], pixels[32:, 32:] = (255, 0, 0, 255), (0, 0, 255, 255)
    Image.fromarray(pixels).save(tmp_path / "cover.png")
    scene = load(FROM_ABOVE, {"image": tmp_path / "cover.png"}, materials=PLAIN_GRASS)
    frame = renderer.render(scene)
    x, y, _ = seen(scene, frame)
    west, east = (x < -200) & (x > -3800), (x > 200) & (x < 3800)
    assert share(frame, 0, west & (y > 200)) == share(frame, 2, east & (y < -200)) == 1
    assert share(frame, 1, west & (y < -200)) > 0.9


def test_ground_near_the_camera_is_finer_than_the_cache_and_has_no_memory(load, renderer):
    """The cache has texels of 35 m here, and these hills are 60 m apart."""
    hills = {"detail": 0, "noise": {"extent": 8000, "width": 60, "relief": 12}}
    view = np.array([[300, 200, 40], [300, 240, 0]])
    scene = load(view.tolist(), hills, materials=PLAIN_GRASS)
    first = renderer.render(scene)
    x, y, z = (each[first.depth < 100] for each in seen(scene, first))
    truth = scene.terrain.height(np.column_stack([x, y]))
    assert np.std(z - truth) < 0.25 * truth.std()
    renderer.render(load(np.add(view, [37, -55, 0]).tolist(), hills, materials=PLAIN_GRASS))
    again = renderer.render(load(view.tolist(), hills, materials=PLAIN_GRASS))
    assert np.array_equal(again.depth, first.depth)
