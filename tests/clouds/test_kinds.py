"""Kinds, clearings, silhouettes and keyframes, as fields."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw
from scipy import ndimage

import proc
from proc.clouds.keyframes import Keyframed
from proc.clouds.kinds import TEXTURES

POINTS = np.array([[-520, 0, 5000], [80, 100, 5080], [600, -50, 4980]], float)


def inside(cloud, counts=(56, 56, 40)):
    """Return where the cloud is, indexed [east, north, up], and the size of a cell."""
    low, high = np.reshape(cloud.bounds, (2, 3))
    places = low + (np.indices(counts).reshape(3, -1).T + 0.5) / counts * (high - low)
    return cloud(places).reshape(counts) > 0, (high - low) / counts


@settings(max_examples=27)
@given(st.sampled_from(sorted(TEXTURES)), st.integers(0, 2**32 - 1), st.floats(100, 900), st.floats(0, 360))
def test_any_kind_holds_its_points_and_none_that_are_clear(kind, seed, radius, heading):
    random = np.random.default_rng(seed)
    points, clear = random.normal(0, 600, (2, 5, 3))
    cloud = proc.Cloud(points, radius, kind=kind, seed=seed, heading=heading, clear=clear)
    assert (cloud(points) > 0).all()
    assert (cloud(clear) < 0).all()


def test_the_same_points_make_kinds_of_different_build():
    sizes, parts, cells = {}, {}, {}
    for kind in TEXTURES:
        cells[kind], cell = inside(proc.Cloud(POINTS, 420, kind=kind))
        sizes[kind], parts[kind] = (
            np.ptp(np.argwhere(cells[kind]), axis=0) * cell,
            ndimage.label(cells[kind])[1],
        )
    heights = {kind: size[2] for kind, size in sizes.items()}
    assert heights["cumulonimbus"] > 1.2 * heights["congestus"] > 2.4 * heights["cumulus"]
    for kind in "stratus", "stratocumulus", "altocumulus":
        assert sizes[kind][:2].min() > 4 * heights[kind]
    assert parts["altocumulus"] > 10 * parts["stratus"]
    assert sizes["cirrus"][0] > 1.5 * sizes["cirrus"][1]  # drawn out along the wind
    areas = cells["cumulonimbus"].sum(axis=(0, 1))
    areas = areas[areas > 0]
    assert areas[-len(areas) // 3 :].max() > 2.5 * areas[len(areas) // 2]  # the anvil


def test_a_kind_with_a_clearing_has_a_twin(assert_twin):
    cloud = proc.Cloud(POINTS, 420, kind="cumulonimbus", clear=[[0, -300, 5400]])
    low, high = np.reshape(cloud.bounds, (2, 3))
    assert_twin(cloud, np.random.default_rng(0).uniform(low, high, (2000, 3)))


def letter():
    picture = Image.new("L", (200, 160), 255)
    for box in (20, 20, 65, 140), (20, 95, 180, 140):
        ImageDraw.Draw(picture).rectangle(box, 0)
    return picture


@pytest.mark.parametrize(("facing", "right"), [(180, [1, 0, 0]), (90, [0, 1, 0])])
def test_a_silhouette_reads_rightly_from_where_it_faces(facing, right):
    cloud = proc.Cloud.from_silhouette(letter(), [0, 0, 3000], 1600, facing=facing)
    rows, columns = np.mgrid[:160:4, :200:4]
    plane = np.multiply.outer(10.0 * (columns - 100), right) + np.multiply.outer(
        3800 - 10.0 * rows, [0, 0, 1]
    )
    seen = cloud(plane.reshape(-1, 3)).reshape(rows.shape) > 0
    wanted = np.asarray(letter())[::4, ::4] == 0
    assert (seen & wanted).sum() / (seen | wanted).sum() > 0.72


@pytest.mark.parametrize("thickness", [1, 4, 12])
def test_the_thin_lines_of_a_silhouette_are_kept_beside_its_body(thickness):
    lollipop = np.hypot(*(np.indices((201, 801)) - 100)) <= 100
    lollipop[100 : 100 + thickness] = True
    cloud = proc.Cloud.from_silhouette(lollipop, [0, 0, 3000], 800)
    stick = np.linspace([-150, 0, 3000 - thickness / 2], [390, 0, 3000 - thickness / 2], 100)
    assert (cloud(stick) > 0).mean() > 0.9
    assert (cloud(stick + np.array([0, 0, 50])) < 0).all()


@pytest.mark.parametrize("kind", ["cumulus", "cumulonimbus", "altocumulus"])
def test_keyframed_points_stay_in_the_cloud_and_it_changes_without_a_jump(kind):
    moved = POINTS + np.array([[0, 0, 0], [0, 0, 700], [900, 200, 0]])
    cloud = proc.Cloud(POINTS, 420, kind=kind)
    motion = Keyframed(cloud, [0, 10], np.array([POINTS, moved]), np.array([[420.0] * 3, [420, 600, 300]]))
    assert (motion.at(5)((POINTS + moved) / 2) > 0).all()
    places = np.random.default_rng(0).normal(POINTS[1], 500, (3000, 3))
    values = np.array([motion.at(time)(places) for time in np.linspace(0, 10, 41)])
    assert np.allclose(values[0], cloud(places))
    flips = (np.diff(values > 0, axis=0) != 0).mean(axis=1)
    assert 0 < flips.max() < 2.5 * np.median(flips)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: proc.Cloud(POINTS, kind="cirus"), "cirrus"),
        (lambda: proc.Cloud(POINTS, 1e12), "radius must be from"),
        (lambda: proc.Cloud(POINTS, clear=POINTS[1:2]), r"clear\[0\] is points\[1\]"),
        (lambda: proc.Cloud(POINTS, clear=np.ones((999, 3))), "0 to 256 points"),
        (lambda: proc.Cloud.from_silhouette(np.zeros((50, 50)), [0, 0, 0], 100), "is empty"),
        (lambda: proc.Cloud.from_silhouette(np.zeros(50), [0, 0, 0], 100), "is a picture"),
        (lambda: proc.Cloud.from_silhouette(letter(), [0, 0, 0], -1), "width"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(proc.InputError, match=words):
        make()


def test_a_scene_reads_a_silhouette_and_exports_it(command, tmp_path):
    scene = tmp_path / "sign.toml"
    scene.write_text('version = 1\n[[cloud]]\nsilhouette = "sign.png"\nposition = [0, 0, 900]\nwidth = 800\n')
    assert "sign.png" in command("info", scene, fails=True)
    Image.new("L", (30, 30)).save(tmp_path / "sign.png")
    assert "sign.png: The silhouette is empty" in command("info", scene, fails=True)
    letter().save(tmp_path / "sign.png")
    assert "1 cloud" in command(
        "export", scene, "-o", tmp_path / "sign.vdb", "--part", "cloud.0", "--size", 32
    )
