"""What [terrain] and [materials] make of a scene, short of drawing it."""

import numpy as np
import pytest
import rasterio
from PIL import Image
from rasterio.warp import transform

import proc
from proc.scene.drape import draped
from proc.scene.materials import PRESETS, materials_of
from proc.scene.tables.terrain import MaterialsTable

CORNERS = [[x, y, 800] for x in (-3000, 3000) for y in (-3000, 3000)]
RIVER = [[0, -3000, 0], [400, -500, 20], [-300, 1000, 200], [0, 3000, 210]]
RIDGE = [[-2000, 0, 1900], [0, 0, 2400], [2000, 0, 1800]]
UTM_BOUNDS = (560e3, 5110e3, 564e3, 5113e3)


@pytest.fixture
def load(tmp_path):
    (tmp_path / "empty.toml").write_text("version = 1\n")
    return lambda **keys: proc.load_scene(tmp_path / "empty.toml", keys)


def sampled(height, extent):
    x, y = np.mgrid[-0.5:0.5:30j, -0.5:0.5:30j].reshape(2, -1)
    return {"points": np.column_stack([extent * x, extent * y, height(x, y)]), "detail": 0}


@pytest.mark.parametrize(("line", "terraces"), [(RIVER, 0), (RIVER, 4), (RIDGE, 0)])
def test_a_sketch_meets_its_points(load, line, terraces):
    height = load(terrain={"points": CORNERS, "lines": [line], "terraces": terraces}).terrain.height
    given = np.array(CORNERS + line, float)
    assert np.abs(height(given[:, :2]) - given[:, 2]).max() < 5


def test_a_river_runs_downhill_and_a_ridge_is_rugged(load):
    along = np.linspace([-2000, 0], [2000, 0], 60)
    river, ridge = (
        load(terrain={"points": CORNERS, "lines": [[[-2000, 0, low], [2000, 0, low + 400]]]}).terrain.height(
            along
        )
        - np.linspace(low, low + 400, 60)
        for low in (0, 2000)
    )
    assert np.abs(river).max() < 4 < 12 < np.abs(ridge).max()


def test_terraces_make_cliffs_and_benches_of_a_ramp(load):
    ramp = {"points": [[x, y, 0.2 * x] for x in (0, 5000) for y in (0, 5000)], "detail": 0}
    heights = load(terrain=ramp | {"terraces": 3}).terrain.height(np.linspace([0, 2500], [5000, 2500], 501))
    slopes = np.diff(heights) / 10
    assert slopes.min() >= 0
    assert np.count_nonzero(np.diff((slopes > 0.6).astype(int)) == 1) == 3
    assert np.mean(slopes < 0.1) > 0.3


def test_flat_land_is_exaggerated_but_not_into_spikes(load):
    def stretch(height, **keys):
        terrain = load(terrain=sampled(height, 100e3) | keys).terrain
        return (terrain.high - terrain.low) / 1000

    def swell(x, y):
        return 1000 * (x + 0.5)

    def steps(x, y):
        return 1000.0 * (np.sin(20 * x) * np.sin(20 * y) > 0)

    assert stretch(swell) == pytest.approx(8, rel=0.05)
    assert stretch(swell, exaggeration=1) == pytest.approx(1, rel=0.05)
    assert stretch(steps) < 4.5


@pytest.mark.parametrize(("lowest", "level"), [(-400, 0), (-10, None), (5, None)])
def test_only_deep_data_are_taken_for_a_sea_floor(load, lowest, level):
    scene = load(terrain=sampled(lambda x, y: lowest + 600 * (x + 0.5), 8000))
    assert scene.cover.water_level == level


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_gives_every_key_a_value_that_a_scene_could(load, preset):
    scene = load(terrain={"noise": {}, "snow_line": 777}, materials={"preset": preset, "beach": 9})
    values = materials_of(scene.description, scene.cover)
    assert (values.pop("snow_line"), values["beach"]) == (777, 9)
    del values["tree_line"]
    assert MaterialsTable(**values).model_fields_set == set(MaterialsTable.model_fields)


def test_a_geotiff_is_draped_where_its_own_coordinate_system_puts_it(tmp_path):
    (longitude,), (latitude,) = transform("EPSG:32610", "EPSG:4326", [561e3], [5112e3])
    pixels = np.zeros((3, 200, 200), np.uint8)
    pixels[0, 97:103, 97:103] = 255
    place = rasterio.Affine(1e-4, 0, longitude - 0.01, 0, -1e-4, latitude + 0.01)
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 200, 200, 3, "EPSG:4326", place, "uint8") as file:
        file.write(pixels)
    drape = draped(tmp_path / "a.tif", UTM_BOUNDS, "EPSG:32610").pixels
    spot = (np.argwhere(drape[..., 0] > 128).mean(axis=0) + 0.5) / drape.shape[:2]
    assert spot == pytest.approx([1 / 3, 1 / 4], abs=0.005)
    assert not drape[:, drape.shape[1] // 2 :, 3].any()
    with pytest.raises(proc.InputError, match="no part of the picture lies over the terrain"):
        draped(tmp_path / "a.tif", UTM_BOUNDS, "EPSG:32611")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"terrain.image": "absent.png"}, "absent.png: cannot read it"),
        ({"terrain.image": "text.png"}, "not a TIFF, PNG, JPEG or WebP"),
        ({"terrain.image": "cut.png"}, "cut.png: cannot read the picture"),
        ({"terrain.lines": [RIVER]}, "lines need points"),
        ({"materials.rock_colour": "red"}, "#rrggbb"),
        ({"materials.preset": "dessert"}, "desert"),
    ],
)
def test_a_mistake_is_named(load, tmp_path, monkeypatch, keys, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text.png").write_text("no picture")
    Image.effect_noise((64, 64), 50).save("cut.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "cut.png").read_bytes()[:900])
    with pytest.raises(proc.InputError, match=words):
        load(**keys)


def test_eroded_detail_differs_and_still_meets_the_points(load):
    points = sampled(lambda x, y: 900 * np.exp(-12 * (x * x + y * y)), 6000)["points"]
    auto, eroded = (
        load(terrain={"points": points, "detail_kind": kind}).terrain.height for kind in ("auto", "eroded")
    )
    assert np.abs(eroded(points[:, :2]) - points[:, 2]).max() < 1
    assert np.abs(eroded(points[:, :2] + 100) - auto(points[:, :2] + 100)).max() > 5


@pytest.mark.parametrize("extent", [1e-3, 200, 4e6, 4e7])
def test_a_bare_file_of_any_width_gets_clouds_to_its_scale(tmp_path, extent):
    rows = sampled(lambda x, y: np.cos(5 * x) * np.cos(4 * y) * min(extent / 20, 3000), extent)["points"]
    np.savetxt(tmp_path / "land.csv", rows, delimiter=",", header="east,north,height", comments="")
    scene = proc.load_scene(tmp_path / "land.csv")
    assert all(0.005 < bank.size / extent < 0.1 for bank in scene.banks) and scene.banks


def test_the_radii_of_version_1_all_open(load):
    for radius in 1e-3, 1e7:
        scene = load(cloud=[{"points": [[0, 0, 2000]], "radius": radius}], cloud_field=[{"radius": radius}])
        assert scene.banks[0].size == pytest.approx(radius)
