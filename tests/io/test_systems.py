"""Degrees and feet become metres. Distances are checked against geodesics, places against GDAL."""

import json

import numpy as np
import pytest
import rasterio
from pyproj import Geod
from rasterio.warp import transform

from proc import InputError, read_points

US_FOOT = 1200 / 3937


@pytest.mark.parametrize(
    ("lons", "lats", "crs"),
    [
        ([13.7, 13.9, 13.8], [46.4, 46.4, 46.6], "EPSG:32633"),
        ([-70.1, -70.3, -70.2], [-33.1, -33.2, -33.4], "EPSG:32719"),
        ([179.8, -179.9, 179.9], [-16.5, -16.6, -16.9], "EPSG:32760"),
        ([359.9, 0.3, 0.1], [51.4, 51.5, 51.7], "EPSG:32631"),
        ([172, -171, 178], [50, 52, 58], "PROJCRS"),
        ([0, 120, -120], [-88, -87, -89], "PROJCRS"),
    ],
)
def test_degrees_become_true_distances(lons, lats, crs):
    points = read_points({"Latitude": lats, "Longitude": lons, "z": [1, 2, 3]})
    geodesics = Geod(ellps="WGS84").line_lengths(lons, lats)
    assert np.hypot(*np.diff(points.positions, axis=0).T) == pytest.approx(geodesics, rel=0.003)
    assert points.crs.startswith(crs)
    assert (
        pytest.approx(np.array(transform("EPSG:4326", points.crs, lons, lats)), abs=0.01)
        == points.positions.T
    )


def test_degrees_and_minutes(saved):
    text = "lat;lon;z\n46°30'36\"S;W 13°15.6';1\n46.6 S;13.3°W;2\n"
    assert read_points(saved(text), crs="none").positions == pytest.approx(
        np.array([[-13.26, -46.51], [-13.3, -46.6]])
    )


@pytest.mark.parametrize(
    "text",
    [
        "Long_W,Latitude (°S),z\n70.1,33.2,5",
        "Long_W,Latitude (°S),z\n-70.1,-33.2,5",
        "x (deg),y (deg),z\n-70.1,-33.2,5",
        "latitude,longitude,z\ndegrees_north,degrees_east,m\n-33.2,-70.1,5",
    ],
)
def test_headings_that_describe_degrees(saved, text):
    facts = read_points(saved(text)).summary()
    assert (facts["source_bounds"][:2], facts["crs"]) == ([-70.1, -33.2], "EPSG:32719")


def test_unnamed_degrees_are_announced_and_can_be_declined(saved, caplog):
    rows = "245.00891 27.49555 -636\n245.31201 27.19286 -655\n245.11512 27.29016 -1710\n"
    assert read_points(saved(rows)).crs == "EPSG:32611"
    assert "--crs none" in caplog.text
    assert read_points(saved(rows), crs="none").positions[0, 0] == 245.00891
    assert read_points(saved("x y z\n" + rows)).crs is None
    assert "--crs EPSG:4326" in caplog.text
    assert read_points(saved("0.312 6.123 870\n1.423 0.234 793\n5.734 3.245 755\n")).crs is None


@pytest.mark.parametrize(
    ("header", "options", "flat", "upright"),
    [
        ("x (ft),y (ft),z (ft)", {}, 0.3048, 0.3048),
        ("x_usft,y_usft,elev", {}, US_FOOT, US_FOOT),
        ("x,y,Elevation [feet]", {}, 1, 0.3048),
        ("x (km),y (km),z", {}, 1000, 1),
        ("x (ft),y (ft),zinc", {}, 0.3048, 1),
        ("x,y,rain (mm)", {}, 1, 1),
        ("x,y,z", {"units": "ft,m"}, 0.3048, 1),
        ("x,y,z", {"crs": 2264}, US_FOOT, US_FOOT),
        ("x,y,z (m)", {"crs": 2264}, US_FOOT, 1),
        ("x,y,z", {"crs": "EPSG:26910+6360"}, 1, US_FOOT),
    ],
)
def test_units(saved, header, options, flat, upright):
    points = read_points(saved(f"{header}\n1455644,538542,681\n"), **options)
    assert points.positions[0] == pytest.approx([1455644 * flat, 538542 * flat], rel=1e-12)
    assert points.values[0] == pytest.approx(681 * upright, rel=1e-12)


def test_converted_feet_stay_in_the_same_place(saved):
    points = read_points(saved("x,y,z\n1455644,538542,681\n"), crs="EPSG:2264")
    before = transform("EPSG:2264", "EPSG:4269", [1455644], [538542])
    assert np.ravel(transform(points.crs, "EPSG:4269", *points.positions.T)) == pytest.approx(
        np.ravel(before), abs=1e-8
    )


@pytest.mark.parametrize(("west", "north", "crs"), [(7, 46, 4326), (179.95, -17, 4326), (-2, 53, 4277)])
def test_a_raster_in_degrees_keeps_its_cells_and_its_place(command, lopsided, west, north, crs):
    corner = rasterio.Affine(0.01, 0, west, 0, -0.01, north)
    with rasterio.open("in.tif", "w", "GTiff", 17, 12, 1, f"EPSG:{crs}", corner, "float64") as dataset:
        dataset.write(lopsided, 1)
    points = read_points("in.tif")
    assert (points.raster == lopsided).all()
    width = Geod(ellps="WGS84").line_length([west, west + 0.16], [north - 0.06] * 2)
    assert points.bounds[2] - points.bounds[0] == pytest.approx(width, rel=0.004)
    command("grid", "in.tif", "-o", "out.tif")
    with rasterio.open("out.tif") as dataset:
        found = np.ravel(transform(dataset.crs, "EPSG:4326", *np.transpose([dataset.xy(2, 15)])))
    expected = np.ravel(transform(f"EPSG:{crs}", "EPSG:4326", [west + 0.155], [north - 0.025]))
    assert (found - expected + 180) % 360 - 180 == pytest.approx([0, 0], abs=3e-5)
    command("grid", "in.tif", "-o", "out.asc")
    with rasterio.open("out.asc") as dataset:
        assert dataset.read_masks(1).all()
    command("grid", "in.tif", "-o", "out.tif", "--out-crs", "input")
    with rasterio.open("out.tif") as dataset:
        assert dataset.crs.to_epsg() == crs and dataset.transform.almost_equals(corner, 1e-9)
        assert dataset.read(1) == pytest.approx(lopsided)


def feature(geometry, coordinates, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": geometry, "coordinates": coordinates},
    }


def test_geojson_vertices_and_properties(saved):
    features = [
        feature("Point", [10, 50, 0], elev=5, id=1),
        feature("MultiLineString", [[[10.1, 50], [10.2, 50]]], elev="6.5", id=2),
        feature("Polygon", [[[10, 51], [11, 51], [11, 52], [10, 51]]], elev=7, id=3),
        feature("Point", [10, 52], elev=None),
        {"type": "Feature", "properties": {"elev": 1}, "geometry": None},
    ]
    points = read_points(saved(json.dumps({"type": "FeatureCollection", "features": features}), "a.json"))
    assert points.values.tolist() == [5, 6.5, 6.5, 7, 7, 7]
    assert (points.crs, points.summary()["dropped"]) == ("EPSG:32632", 2)


def test_geojson_with_heights_and_a_named_system(saved):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::28992"}}
    document = {"crs": crs, "features": [feature("Point", [181072, 333611, 7.9], zinc=1022)]}
    path = saved(json.dumps(document), "a.geojson")
    points = read_points(path)
    assert (points.positions.tolist(), points.values[0], points.crs) == (
        [[181072, 333611]],
        7.9,
        "EPSG:28992",
    )
    assert read_points(path, values="zinc").values[0] == 1022


def test_gpx(saved):
    text = """<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">
    <wpt lat="46.5" lon="15"><ele> 1200.5 </ele></wpt><wpt lat="46.6" lon="15"/>
    <trk><trkseg><trkpt lon="15" lat="46.7"><ele>900</ele><extensions><ele>1</ele></extensions></trkpt>
    </trkseg></trk></gpx>"""
    points = read_points(saved(text, "walk.gpx", "utf-16"))
    assert points.values.tolist() == [1200.5, 900]
    assert points.positions[:, 0] == pytest.approx(500_000)
    with pytest.raises(InputError, match='line 3: "high"'):
        read_points(saved(text.replace("900", "high"), "walk.gpx"))
    with pytest.raises(InputError, match="entities"):
        read_points(saved(text.replace("<gpx", '<!DOCTYPE gpx [<!ENTITY a "b">]><gpx'), "walk.gpx"))
