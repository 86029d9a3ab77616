"""`proc grid` and `proc info`. The outputs are read back by GDAL, Pillow, NumPy and pandas."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
from PIL import Image
from rasterio.warp import transform

from proc import read_points
from proc.io import grid

WEST, SOUTH = 500_000, 4_000_000
LINEAR = ("--method", "linear")


def plane(x, y):
    return 300 + 0.5 * (np.asarray(x) - WEST) - 0.2 * (np.asarray(y) - SOUTH)


@pytest.fixture
def survey():
    """Points on a tilted plane, with the corners of 400 x 250 m among them."""
    corners = [[0, 0], [400, 0], [0, 250], [400, 250]]
    x, y = (
        np.vstack([corners, np.random.default_rng(0).random((30, 2)) * [400, 250]]) + np.array([WEST, SOUTH])
    ).T
    pd.DataFrame({"x": x, "y": y, "z": plane(x, y), "other": x - WEST}).to_csv("survey.csv", index=False)
    return "survey.csv"


def centres(dataset):
    rows, cols = np.mgrid[: dataset.height, : dataset.width]
    return dataset.transform @ (cols + 0.5, rows + 0.5)


@pytest.mark.parametrize("name", ["out.tif", "out.asc", "out.csv"])
def test_gdal_finds_each_value_in_its_place(command, survey, monkeypatch, name):
    monkeypatch.setattr(grid, "_STRIP_NODES", 100)
    printed = command("grid", survey, "-o", name, "--spacing", 25, "--crs", "EPSG:32611", *LINEAR)
    assert "residual" in printed and "17 x 11 nodes" in printed
    with rasterio.open(name) as dataset:
        assert dataset.read(1) == pytest.approx(plane(*centres(dataset)), abs=1e-3)
        assert tuple(dataset.bounds) == (WEST - 12.5, SOUTH - 12.5, WEST + 412.5, SOUTH + 262.5)
        assert name == "out.csv" or dataset.crs.to_epsg() == 32611


@pytest.mark.parametrize("name", ["out.tif", "out.asc"])
def test_no_data_outside(command, survey, name):
    bounds = f"{WEST - 95},{SOUTH + 5},{WEST + 305},{SOUTH + 205}"
    command("grid", survey, "-o", name, "--bounds", bounds, "--size", 9, "--outside", "nodata", *LINEAR)
    with rasterio.open(name) as dataset:
        assert (dataset.read(1, masked=True).mask == (centres(dataset)[0] < WEST)).all()


def test_esri_ascii_always_has_square_cells(command, survey):
    command("grid", survey, "-o", "out.asc", "--size", 12, "--method", "regression")
    assert "cellsize" in Path("out.asc").read_text()
    with rasterio.open("out.asc") as dataset:
        assert dataset.read(1) == pytest.approx(plane(*centres(dataset)), abs=1e-3)


def test_npy_and_png(command, survey, caplog, monkeypatch):
    monkeypatch.setattr(grid, "_STRIP_NODES", 20)
    expected = plane(*np.meshgrid(np.linspace(WEST, WEST + 400, 7), np.linspace(SOUTH + 250, SOUTH, 9)))
    for name in "out.npy", "out.png":
        command("grid", survey, "-o", name, "--size", "7x9", "--crs", "EPSG:32611", *LINEAR)
    assert np.load("out.npy") == pytest.approx(expected)
    low, high = map(
        float, re.search(r"black \(0\) is (\S+) and white \(65535\) is (\S+)\.", caplog.text).groups()
    )
    with Image.open("out.png") as image:
        assert low + np.asarray(image) / 65535 * (high - low) == pytest.approx(expected, abs=0.002)
    again = read_points("out.png")
    assert again.values == pytest.approx(plane(*again.positions.T), abs=0.002)
    assert again.crs == "EPSG:32611"


def test_png_keeps_voids_apart_from_the_lowest_value(command, saved):
    triangle = saved("x,y,z\n0,0,5\n10,0,6\n0,10,7\n")
    command("grid", triangle, "-o", "out.png", "--size", 3, "--outside", "nodata", *LINEAR)
    assert read_points("out.png").values == pytest.approx([7, 6, 6.5, 5, 5.5, 6], abs=1e-4)


@pytest.mark.parametrize(
    "flags", [(), ("--crs", "EPSG:32611"), ("--crs", "EPSG:32611", "--out-crs", "input")]
)
def test_contours_lie_at_their_level(command, survey, flags):
    command("grid", survey, "-o", "out.geojson", "--interval", 40, "--size", 30, *LINEAR, *flags)
    document = json.loads(Path("out.geojson").read_text())
    assert [feature["properties"]["value"] for feature in document["features"]] == [
        280,
        320,
        360,
        400,
        440,
        480,
    ]
    for feature in document["features"]:
        x, y = np.vstack(feature["geometry"]["coordinates"]).T
        if "crs" not in document:
            x, y = transform("EPSG:4326", "EPSG:32611", x, y)
        assert plane(x, y) == pytest.approx(feature["properties"]["value"], abs=0.01)
    assert ("crs" in document) == (len(flags) != 2)


def test_a_grid_in_another_system(command, survey):
    command(
        "grid",
        survey,
        "-o",
        "out.tif",
        "--crs",
        32611,
        "--out-crs",
        4326,
        "--size",
        9,
        "--method",
        "regression",
    )
    with rasterio.open("out.tif") as dataset:
        x, y = transform(dataset.crs, "EPSG:32611", *map(np.ravel, centres(dataset)))
        assert dataset.crs.to_epsg() == 4326
        assert dataset.read(1).ravel() == pytest.approx(plane(x, y), abs=1e-3)


def test_feet_can_come_back_as_feet(command, survey):
    command("grid", survey, "-o", "out.tif", "--crs", 2264, "--out-crs", "input", "--spacing", 50, *LINEAR)
    with rasterio.open("out.tif") as dataset:
        assert (dataset.crs.to_epsg(), dataset.res) == (2264, (50, 50))
        assert dataset.read(1) == pytest.approx(plane(*centres(dataset)), abs=1e-3)


def test_at_keeps_every_row_and_text_stays_text(command, survey, saved):
    rows = f"name;Y;X;=z\n007;{SOUTH + 50};{WEST + 10},5;-1\nlost;;;\n@SUM(A1);{SOUTH};{WEST + 400};+x\n"
    command("grid", survey, "--at", saved(rows, "at.csv"), "-o", "out.csv", *LINEAR)
    assert Path("out.csv").read_text().splitlines() == [
        "name,Y,X,'=z,z",
        "007,4000050,500010.5,-1,295.25",
        "lost,,,,",
        "'@SUM(A1),4000000,500400,'+x,500",
    ]


def test_at_places_in_degrees(command, survey, saved):
    (lon,), (lat,) = transform("EPSG:32611", "EPSG:4326", [WEST + 100], [SOUTH + 50])
    places = saved(f"lat,lon\n{lat},{lon}\n", "at.csv")
    assert "--crs" in command("grid", survey, "--at", places, "-o", "out.npy", fails=True)
    command("grid", survey, "--at", places, "-o", "out.npy", "--crs", 32611, *LINEAR)
    assert np.load("out.npy") == pytest.approx([340])


def test_variance_agrees_with_gstat(command, shared_data):
    folder = shared_data / "benchmarks"
    meuse = pd.read_csv(folder / "meuse.csv")
    meuse.assign(log=np.log(meuse.zinc)).to_csv("meuse.csv", index=False)
    reference = folder / "reference/gstat/meuse_ok_first10.csv"
    variogram = ["model=spherical", "sill=0.5906078", "range=897.0209", "nugget=0.05066243"]
    settings = [word for pair in variogram for word in ("--set", pair)]
    command(
        "grid", "meuse.csv", "--values", "log", "--at", reference, "--variance", "-o", "out.csv", *settings
    )
    result = pd.read_csv("out.csv").to_numpy()
    assert result[:, -2:] == pytest.approx(result[:, -4:-2], abs=1e-6)


def test_several_values(command, survey):
    for name in "out.tif", "out.asc":
        command("grid", survey, "--values", "z,other", "-o", name, "--spacing", 50, *LINEAR)
    with rasterio.open("out.tif") as both, rasterio.open("out_other.asc") as second:
        assert both.descriptions == ("z", "other")
        assert both.read(2) == pytest.approx(centres(both)[0] - WEST, abs=1e-3)
        assert second.read(1) == pytest.approx(both.read(2), abs=1e-3)


def test_3d(command):
    corners = np.stack(np.meshgrid([0, 4], [0, 2], [0, 1]), axis=-1).reshape(-1, 3)
    np.savetxt("box.txt", np.column_stack([corners, corners @ [1, 10, 100]]))
    arguments = "grid", "box.txt", "--columns", "1,2,3,4", "--spacing", 1, *LINEAR, "-o"
    command(*arguments, "out.npy")
    z, y, x = np.mgrid[:2, 2:-1:-1, :5]
    assert np.load("out.npy") == pytest.approx(x + 10 * y + 100 * z)
    command(*arguments, "out.csv")
    rows = pd.read_csv("out.csv").to_numpy()
    assert rows[:, 3] == pytest.approx(rows[:, :3] @ [1, 10, 100])
    assert "3D" in command(*arguments, "out.tif", fails=True)


def test_an_option_from_a_column(command, saved):
    path = saved("x,y,w,rain\n0,0,3,10\n0,0,1,50\n5,5,,70\n9,0,1,20\n0,9,1,20\n")
    command("grid", path, "--method", "layered", "--set", "weights=column:w", "--size", 2, "-o", "out.npy")
    assert np.load("out.npy") == pytest.approx(20)


def test_external_drift_from_a_raster(command, saved, lopsided):
    np.save("dem.npy", lopsided)
    nodes = [(0, 0), (3, 9), (11, 2), (7, 16), (5, 5), (9, 12), (1, 14), (10, 7)]
    rain = saved("".join(f"{col},{11 - row},{2 * lopsided[row, col] + 5}\n" for row, col in nodes))
    settings = ["external=file:dem.npy", "model=spherical", "sill=1", "range=5", "nugget=0"]
    flags = [word for pair in settings for word in ("--set", pair)]
    command("grid", rain, "--method", "kriging", *flags, "--spacing", 1, "-o", "out.npy")
    assert np.load("out.npy") == pytest.approx(2 * lopsided + 5)
    assert "this is the input" in command("grid", rain, *flags, "-o", "dem.npy", fails=True)


def test_a_saved_fit_grids_as_its_points_did(command, saved):
    path = saved("lon,lat,Height (ft)\n179.9,-16,10\n-179.9,-16,30\n179.95,-16.2,70\n-179.8,-16.3,20\n")
    flags = "--size", 6, "--out-crs", "input", "-o"
    command("grid", path, *LINEAR, "--save-fit", "a.fit", *flags, "first.tif")
    command("grid", "a.fit", *flags, "second.tif")
    assert Path("first.tif").read_bytes() == Path("second.tif").read_bytes()
    with rasterio.open("second.tif") as dataset:
        assert (*dataset.xy(0, 0), dataset.read(1)[0, 0]) == pytest.approx((179.9, -16, 10))
        assert dataset.bounds.right < 181
    assert json.loads(command("info", "a.fit", "--json"))["crs"] == "EPSG:32701"
    assert "already fitted" in command("grid", "a.fit", *LINEAR, "-o", "out.tif", fails=True)


def test_a_raster_is_copied_cropped_or_resampled(command, survey):
    command("grid", survey, "-o", "in.tif", "--spacing", 25, *LINEAR)
    for flags, shape in (
        ((), (11, 17)),
        (("--spacing", 10), (26, 41)),
        (("--bounds", "500050,4000000,500150,4000050"), (3, 5)),
    ):
        command("grid", "in.tif", "-o", "out.tif", *flags)
        with rasterio.open("out.tif") as dataset:
            assert dataset.shape == shape
            assert dataset.read(1) == pytest.approx(plane(*centres(dataset)), abs=1e-3)


def test_outside_nodata_fills_only_the_inner_voids(command, lopsided):
    lopsided[0, :3] = lopsided[5, 5] = np.nan
    np.save("in.npy", lopsided)
    command("grid", "in.npy", "-o", "out.npy", "--outside", "nodata")
    assert np.argwhere(np.isnan(np.load("out.npy"))).tolist() == [[0, 0], [0, 1], [0, 2]]


@pytest.mark.parametrize(
    "rows", ["3,4,7", "3,4,6\n3,4,8", "0,5,7\n1,5,7\n2,5,7", "0,0,7\n1,1,7\n2,2,7\n9,0,NaN"], ids=range(4)
)
def test_one_point_repeats_and_lines_work(command, saved, rows):
    command("grid", saved(f"x,y,z\n{rows}\n"), "-o", "out.asc", "--size", 5)
    with rasterio.open("out.asc") as dataset:
        assert dataset.read(1) == pytest.approx(7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.csv -o old.tif", "no such file"),
        (". -o old.tif", "folder"),
        ("survey.csv", "-o"),
        ("survey.csv -o survey.csv", "this is the input"),
        ("survey.csv -o absent/a.tif", "no folder"),
        ("survey.csv -o a.jpg", "suffix"),
        ("survey.csv -o old.tif --method krigging", 'Did you mean "kriging"'),
        ("survey.csv -o old.tif --method idw --set powr=2", 'Did you mean "power"'),
        ("survey.csv -o old.tif --set power", "KEY=VALUE"),
        ("survey.csv -o old.tif --method idw --variance", "kriging"),
        ("survey.csv -o old.tif --size 5 --spacing 5", "not both"),
        ("survey.csv -o old.tif --size big", "whole number"),
        ("survey.csv -o old.tif --size 999999", "over the limit"),
        ("survey.csv -o old.tif --spacing 1e-300", "too fine"),
        ("survey.csv -o old.tif --spacing nan", "finite"),
        ("survey.csv -o old.tif --bounds 0,9,5,1", "WEST,SOUTH"),
        ("survey.csv -o old.tif --out-crs EPSG:4326", "--crs"),
        ("survey.csv -o old.tif --at survey.csv", ".csv or .npy"),
        ("survey.csv -o a.geojson --method linear --interval 1e-9", "levels"),
    ],
)
def test_mistakes_give_one_message_and_damage_nothing(command, survey, saved, arguments, message):
    saved("old", "old.tif")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in command("grid", *arguments.split(), fails=True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_info(command, survey, saved):
    facts = json.loads(command("info", survey, "--json", "--crs", "EPSG:32611"))
    expected = {
        "count": 34,
        "min": [WEST, SOUTH, 250],
        "max": [WEST + 400, SOUTH + 250, 500],
        "crs": "EPSG:32611",
    }
    assert expected.items() <= facts.items()
    scene = saved('version = 1\n[terrain]\nsource = "survey.csv"\nmethod = "linear"\ndetail = 0\n', "a.toml")
    assert json.loads(command("info", scene, "--json"))["max"] == expected["max"]
    assert "\x1b" not in command("info", saved("x,y,\x1b[2Jz\n1,2,3\n"))


def test_info_on_a_small_table_loads_no_heavy_library(survey):
    command = [sys.executable, "-X", "importtime", "-m", "proc", "info", survey]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert not re.findall(r"\| +(numba|scipy|moderngl|rasterio|pyproj|pandas|openpyxl|laspy)\n", loaded)


# The count, the lowest and highest value, and whether the system is known.
REAL = {
    "Mojstrovka.gpx": (184, 1614.7, 2057.4, True),
    "N42E001.hgt": (1201**2 - 7652, 349, 3100, True),
    "SainteHelens.dem": (327 * 468 - 4151, 682, 2543, True),
    "Table_5_11.txt": (52, 690, 960, False),
    "alps-montblanc.png": (647**2, 0, 65535, False),
    "autzen_trim.laz": (26107, 406.26 * 0.3048, 132.3, True),
    "bigtujunga.tif": (1197 * 643, 315, 2295, True),
    "cluster.dat": (140, 0.06, 58.32, False),
    "hugo_site.asc": (76 * 55 - 2028, 1660, 1711, False),
    "independence_park_pnezd.asc": (1311, 583.02, 701.1, False),
    "pysheds_dem.tif": (367 * 359, 147, 298, True),
    "ship_15.txt": (82651, -4504, -9, True),
    "sic_full.dat": (467, 0, 585, False),
    "st_helens_points.csv": (4000, 708, 2523, False),
    "surfer-grid.grd": (222 * 182, -251.9, 175.4, False),
    "terrarium.png": (256**2, 715.2, 2489, False),
    "tracks_09.txt": (9282, -621, 529, True),
    "tut_relief.nc": (600**2, 1052, 4328, True),
}


@pytest.mark.parametrize("name", REAL)
def test_real_files_need_no_options(shared_data, name):
    facts = read_points(shared_data / "files" / name).summary()
    found = facts["count"], facts["min"][2], facts["max"][2], facts["crs"] is not None
    assert found == pytest.approx(REAL[name], abs=0.06)


def test_bounds_and_spacing_out_of_all_proportion_are_named(command, saved, caplog):
    path = saved("x,y,z\n500000,5100000,1\n501000,5100000,2\n500000,5101000,3\n")
    grid = ["grid", path, "-o", path.with_suffix(".npy"), "--method", "nearest"]
    assert "wider than the whole grid" in command(*grid, "--spacing", 5000, fails=True)
    command(*grid, "--size", 8, "--bounds", "500000,501000,5100000,5101000")
    assert "far wider than the data" in caplog.text
