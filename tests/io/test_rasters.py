"""Rasters, images, point clouds and objects in memory."""

import laspy
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import rasterio.shutil
import xarray as xr
from PIL import Image

from proc import InputError, read_points
from proc.io import las

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

CORNER = rasterio.Affine(10, 0, 500_000, 0, -10, 4_000_120)
BOUNDS = (500_005, 4_000_005, 500_165, 4_000_115)


def write_tiff(array, corner=CORNER, crs="EPSG:32611", **profile):
    rows, cols = array.shape
    with rasterio.open("in.tif", "w", "GTiff", cols, rows, 1, crs, corner, array.dtype, **profile) as dataset:
        dataset.write(array, 1)
    return "in.tif"


@pytest.mark.parametrize(
    ("driver", "name"),
    [
        ("GTiff", "a.tiff"),
        ("AAIGrid", "a.asc"),
        ("netCDF", "a.nc"),
        *((d, "a.grd") for d in ("GSAG", "GSBG", "GS7BG")),
    ],
)
def test_what_gdal_writes(lopsided, driver, name):
    lopsided[3, 4] = -500
    rasterio.shutil.copy(write_tiff(lopsided, nodata=-500), name, driver=driver)
    points = read_points(name)
    lopsided[3, 4] = np.nan
    np.testing.assert_array_equal(points.raster, lopsided)
    assert points.bounds == BOUNDS
    assert points.crs == (None if name == "a.grd" else "EPSG:32611")
    assert len(points) == len(points.values) == lopsided.size - 1
    assert (*points.positions[1], points.values[1]) == (500_015, 4_000_115, lopsided[0, 1])


def test_south_up_scaled_and_in_feet(lopsided):
    write_tiff((2 * lopsided[::-1] - 20).astype("int16"), rasterio.Affine(10, 0, 500_000, 0, 10, 4_000_000))
    with rasterio.open("in.tif", "r+") as dataset:
        dataset.scales, dataset.offsets, dataset.units = [0.5], [10], ["ft"]
    points = read_points("in.tif")
    assert points.raster == pytest.approx(0.3048 * lopsided)
    assert points.bounds == BOUNDS


def test_a_rotated_raster_gives_its_cells_as_points(lopsided):
    corner = CORNER @ rasterio.Affine.rotation(30)
    points = read_points(write_tiff(lopsided, corner))
    assert points.raster is None
    assert points.positions[18] == pytest.approx(corner @ (1.5, 1.5), abs=1e-6)
    assert points.values[18] == lopsided[1, 1]


def test_voids_are_filled_without_pits():
    rows, cols = np.mgrid[:30, :40]
    ground = 800 + 4.0 * cols + 30 * np.sin(rows / 9)
    holed = ground.copy()
    holed[10:16, 12:20] = holed[:4, :5] = -32768  # a code that the file does not declare
    filled = read_points(write_tiff(holed)).filled()
    assert (filled == ground)[holed > 0].all()
    assert np.abs(filled - ground)[10:16, 12:20].max() < 2
    assert filled.min() >= ground.min()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5 6", "5", "too short|cut short"),
        ("5 6", "5 6 7", "line 7: there are more"),
        ("4 5", "4 x", 'line 7: "x"'),
        ("cellsize 2\n", "", "cellsize"),
    ],
)
def test_esri_ascii(saved, old, new, message):
    text = "NCOLS 3\nNROWS 2\nxllcenter 10\nyllcorner 20\ncellsize 2\n1,5 2 3\n4 5 6\n"
    points = read_points(saved(text, "a.txt", "utf-16"))
    assert (points.raster.tolist(), points.bounds) == ([[1.5, 2, 3], [4, 5, 6]], (10, 21, 14, 23))
    with pytest.raises(InputError, match=message):
        read_points(saved(text.replace(old, new), "a.asc"))


def test_surfer_text_as_an_editor_saves_it(saved):
    points = read_points(saved("DSAA \r\n2 2\r\n0 5\r\n0 9\r\n1 3\r\n1 2\r\n3 1.70141e38", "a.grd", "utf-16"))
    assert (points.positions.tolist(), points.values.tolist()) == ([[0, 9], [0, 0], [5, 0]], [3, 1, 2])


def test_grey_png(lopsided, saved, caplog):
    Image.fromarray(lopsided.astype(np.uint16)).save("a.png")
    assert (read_points("a.png").raster == lopsided).all()
    assert "--heights" in caplog.text and "--cell" in caplog.text
    points = read_points("a.png", heights=[-100, 65435], cell=5)
    assert (points.raster == lopsided - 100).all() and points.bounds == (0, 0, 80, 55)
    saved("10\n0\n0\n-10\n500005\n4000115\n", "a.pgw")
    assert read_points("a.png").bounds == BOUNDS


@pytest.mark.parametrize(
    ("offset", "step"), [(32768, 1 / 256), (10000, 0.1)], ids=["terrarium", "terrain-rgb"]
)
def test_colour_codes(lopsided, offset, step):
    packed = np.rint((lopsided + 0.5 + offset) / step).astype(int)
    pixels = np.dstack([packed >> 16, packed >> 8 & 255, packed & 255, np.full_like(packed, 255)])
    pixels[0, 0, 3] = 0
    Image.fromarray(pixels.astype(np.uint8)).save("a.png")
    assert read_points("a.png").values == pytest.approx(lopsided.ravel()[1:] + 0.5)


def test_a_photograph_is_refused():
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (9, 9, 3), np.uint8)).save("a.png")
    with pytest.raises(InputError, match="colour picture"):
        read_points("a.png")


@pytest.mark.parametrize(
    ("name", "dtype"), [("a.r16", "<u2"), ("a.raw", ">u2"), ("a.raw", "<f4"), ("a.r32", ">f4")]
)
def test_raw(saved, lopsided, name, dtype):
    ground = 41 * lopsided
    assert (read_points(saved(ground[:, :12].astype(dtype).tobytes(), name)).raster == ground[:, :12]).all()
    path = saved(ground.astype(dtype).tobytes(), name)
    assert (read_points(path, shape=[12, 17]).raster == ground).all()
    with pytest.raises(InputError, match="--shape"):
        read_points(path)


def test_netcdf_with_several_grids(lopsided):
    axes = {"lat": ("lat", 40 + np.arange(12) / 10, {"units": "degrees_north"})}
    axes["lon"] = ("lon", np.arange(17) / 10, {"units": "degrees_east"})
    grids = {"rain": (("lat", "lon"), lopsided), "snow": (("lat", "lon"), -lopsided)}
    xr.Dataset(grids, axes).to_netcdf("a.nc", engine="scipy")
    with pytest.raises(InputError, match=r"rain, snow.*--layer"):
        read_points("a.nc")
    points = read_points("a.nc", layer="snow")
    assert (points.raster == -lopsided[::-1]).all()
    assert points.summary()["source_crs"] == "EPSG:4326"


@pytest.mark.parametrize(("name", "version", "point_format"), [("a.las", "1.2", 3), ("a.laz", "1.4", 6)])
def test_lidar_keeps_the_ground(monkeypatch, name, version, point_format):
    monkeypatch.setattr(las, "_CHUNK_BYTES", 70)  # the first chunk has no ground
    cloud = laspy.create(point_format=point_format, file_version=version)
    cloud.header.add_crs(pyproj.CRS(32611))
    cloud.x = cloud.y = cloud.z = np.arange(7.0)
    cloud.classification, cloud.withheld = [1, 5, 7, 2, 2, 2, 1], [0, 0, 0, 0, 1, 0, 0]
    cloud.write(name)
    points = read_points(name)
    assert (points.values.tolist(), points.crs, points.summary()["dropped"]) == ([3, 5], "EPSG:32611", 5)
    assert read_points(name, classes="1,5").values.tolist() == [0, 1, 6]
    assert len(read_points(name, classes="all")) == 6
    with pytest.raises(InputError, match="classes are 1, 2, 5, 7"):
        read_points(name, classes=9)
    cloud.classification = [1, 1, 7, 1, 1, 1, 1]
    cloud.write(name)
    assert read_points(name).values.tolist() == [0, 1, 3, 5, 6]


def test_arrays_and_frames():
    rows = np.array([[100, 200, 3], [400, 500, np.nan], [700, 800, 9]])
    frame = pd.DataFrame({"name": list("abc"), "Z": pd.array([3, None, 9]), "Y": rows[:, 1], "X": rows[:, 0]})
    masked = np.ma.masked_equal(np.nan_to_num(rows), 0)
    forms = [rows, rows.tolist(), masked, frame, frame.set_index(["Y", "X"])["Z"], frame.to_xarray()]
    for data in [*forms, pd.DataFrame(rows), frame.to_records()]:
        points = read_points(data)
        assert (points.positions.tolist(), points.values.tolist()) == ([[100, 200], [700, 800]], [3, 9])


def test_xarray_rasters_in_any_order_are_left_unchanged(lopsided):
    axes = {"y": 4_000_115 - 10.0 * np.arange(12), "x": 500_005 + 10.0 * np.arange(17)}
    array = xr.DataArray(lopsided.copy(), axes, attrs={"crs": "EPSG:32611", "units": "ft"})
    for data in array, array.sortby("y").T, array.to_dataset(name="dem").expand_dims("time"):
        points = read_points(data)
        assert points.raster == pytest.approx(0.3048 * lopsided)
        assert (points.bounds, points.crs) == (BOUNDS, "EPSG:32611")
    assert (array == lopsided).all()
    assert len(read_points(array.isel(x=[0, 1, 5]))) == 36
