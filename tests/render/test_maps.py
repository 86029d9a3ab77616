"""Maps are read back as a person would: by their lettering, their colours and their lines."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
from PIL import Image

import proc
from proc.render.map.face import RED
from proc.render.map.pen import Pen

WEST, SOUTH, WIDTH, HEIGHT = 500_000, 4_100_000, 4000, 3000
PEAK = np.array([WEST + 1200, SOUTH + 1900])


def cone(x, y):
    """So low that a picture of it would be exaggerated."""
    return 60 - 0.03 * np.hypot(x - PEAK[0], y - PEAK[1])


@pytest.fixture(autouse=True)
def _cone_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x, y = np.meshgrid(WEST + np.linspace(0, WIDTH, 161), SOUTH + np.linspace(HEIGHT, 0, 121))
    transform = rasterio.Affine(25, 0, WEST - 12.5, 0, -25, SOUTH + HEIGHT + 12.5)
    with rasterio.open("cone.tif", "w", "GTiff", 161, 121, 1, "EPSG:32611", transform, "float64") as out:
        out.write(cone(x, y), 1)


@pytest.fixture
def drawn(command, monkeypatch):
    """Return a map's pixels, and each piece of its lettering with its place and options."""
    text = Pen.text

    def draw(source, size, *settings):
        words = []

        def spy(pen, word, at, *rest, **options):
            words.append((word.replace(" ", ""), np.array(at), options))
            text(pen, word, at, *rest, **options)

        monkeypatch.setattr(Pen, "text", spy)
        command(
            "render",
            source,
            "-o",
            "map.png",
            "--style=map",
            "--size",
            size,
            *(f"--set={s}" for s in settings),
        )
        return np.asarray(Image.open("map.png"), float), words

    return draw


@pytest.mark.parametrize("size", ["800x520", "520x700"])
def test_labels_scale_and_coordinates_are_true_whatever_the_exaggeration(drawn, size):
    _, words = drawn("cone.tif", size, "terrain.exaggeration=7", "map.interval=5")
    ticks = [
        [(at[k], float(word)) for word, at, _ in words if word.isdigit() and len(word) == 6 + k]
        for k in (0, 1)
    ]
    east, north = (np.polynomial.Polynomial.fit(*np.transpose(pairs), 1).convert() for pairs in ticks)
    assert east.coef[1] == pytest.approx(-north.coef[1], rel=0.005)  # square pixels, north up

    labels = [(float(word), at, options["angle"]) for word, at, options in words if options.get("halo")]
    assert {20, 40, -20} <= {height for height, *_ in labels}
    for height, (column, row), angle in labels:
        assert cone(east(column), north(row)) == pytest.approx(height, abs=0.1)
        outward = np.array([east(column), north(row)]) - PEAK
        assert abs(outward @ [np.cos(np.radians(angle)), np.sin(np.radians(angle))]) < 0.05 * np.hypot(
            *outward
        )
        assert abs(angle) <= 90

    names = [word for word, *_ in words]
    (_, start, _), (length, end, _) = words[names.index("N") - 2 : names.index("N")]
    assert (end - start)[0] * east.coef[1] == pytest.approx(
        float(length.replace("km", "e3").strip("m")), rel=0.005
    )
    assert {"Cone", "Contoursevery5m", "WGS84/UTMzone11N"} <= set(names)


def test_contours_colours_and_shade_lie_where_the_heights_put_them(drawn):
    plain, lined, shaded = (
        drawn(
            "cone.tif", "400x300", "map.legend=false", f"map.interval={interval}", f"map.hillshade={shade}"
        )[0]
        for interval, shade in ((0, 0), (10, 0), (0, 1))
    )
    x, y = np.meshgrid(WEST + 10 * np.arange(400) + 5, SOUTH + HEIGHT - 10 * np.arange(300) - 5)
    heights, ink = cone(x, y), (plain - lined).sum(axis=2)
    off = np.abs(heights - 10 * np.rint(heights / 10)) / 0.3  # pixels from a contour
    land = (heights > 3) & (heights < 57)
    assert (ink[land & (off < 0.3)] > 20).mean() > 0.85
    assert (ink[land & (off > 1.5)] == 0).mean() > 0.97  # the rest is under labels
    blue = plain[..., 2] - plain[..., 0]
    assert blue[heights < -1].min() > 20 > blue[heights > 1].max() - 10
    assert plain[heights < -40].mean() < plain[(heights < -1) & (heights > -10)].mean() - 50
    lit, side = (shaded - plain).mean(axis=2)[land], ((y - PEAK[1] - x + PEAK[0]) / (60 - heights))[land]
    assert np.corrcoef(lit, side)[0, 1] > 0.85  # from the north-west


def test_points_are_marked_and_the_renderer_draws_the_same_map(drawn):
    places = np.random.default_rng(1).integers(0, [200, 150], (30, 2)) * 20 + 10
    rows = np.column_stack([places, 300 + places @ [0.01, 0.002]])
    np.savetxt("few.csv", rows, delimiter=",", header="x,y,z", comments="")
    keys = {"bounds": [0, 0, WIDTH, HEIGHT], "legend": False}
    image, words = drawn("few.csv", "200x150", f"map.bounds={keys['bounds']}", "map.legend=false")
    marked = np.abs(image[149 - places[:, 1] // 20, places[:, 0] // 20] - RED).max(axis=1) < 30
    assert marked.mean() > 0.7 and f"{rows[0, 2]:.2f}" in [word for word, *_ in words]
    with proc.Renderer((200, 150)) as renderer:
        assert np.array_equal(renderer.render(proc.load_scene("few.csv", {"map": keys})).image, image)


@pytest.mark.parametrize(
    "rows", ["5,5,100\n", "0,0,1\n10,10,5\n20,20,2\n", "0,0,7\n9,0,7\n0,9,7\n", "0,0,-9\n1e6,0,-5\n0,1,-7\n"]
)
def test_awkward_points_make_a_map(drawn, rows):
    Path("p.csv").write_text("x,y,z\n" + rows)
    assert "Height(m)" in [word for word, *_ in drawn("p.csv", "480x340", 'map.title="Zürich 山"')[1]]
    assert drawn("p.csv", "1x1")[0].shape == (1, 1, 3)


def test_a_raster_in_degrees_is_ticked_in_degrees(drawn, shared_data):
    words = drawn(shared_data / "files" / "tut_relief.nc", "520x400")[1]
    assert {"106°W", "38°N"} <= {word for word, *_ in words}


@pytest.mark.parametrize(
    ("setting", "words"),
    [("map.interval=0.001", "over 1,000 contours"), ("map.bounds=[5,0,1,9]", "west, south")],
)
def test_refusals(command, setting, words):
    assert words in command("render", "cone.tif", "-o", "map.png", "--set", setting, fails=True)
    assert not Path("map.png").exists()
