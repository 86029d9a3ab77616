"""Each file is decoded as its engine would, from the numbers that the command printed."""

import re
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
import rasterio

import proc


def gdal(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(name) as dataset:
            return np.moveaxis(dataset.read(), 0, -1).squeeze()


def typed(printed, label):
    return [float(word) for word in re.search(rf"  {label}: (.*)", printed)[1].split(",")]


def exr(name, shape):
    """ffmpeg spreads a lone channel over none of its formats, so the test renames R to Y."""
    content = Path(name).read_bytes()
    assert content.count(b"R\0\2\0\0\0") >= 1  # the channel R, of 32-bit floats
    Path("grey.exr").write_bytes(content.replace(b"R\0\2\0\0\0", b"Y\0\2\0\0\0", 1))
    arguments = ["ffmpeg", "-v", "error", "-i", "grey.exr", "-f", "rawvideo", "-pix_fmt", "grayf32le", "-"]
    return np.frombuffer(subprocess.run(arguments, capture_output=True, check=True).stdout, "<f4").reshape(
        shape
    )


@pytest.mark.parametrize("name", ["out.png", "out.r16"])
def test_unreal(export, hill, name):
    printed, _ = export(name, "--for", "unreal", "--size", 505)
    assert typed(printed, "Overall Resolution") == [505, 379]
    assert typed(printed, "Number of Components") == [4, 3] and "63x63 Quads" in printed and "2x2" in printed
    shades = gdal(name) if name == "out.png" else np.fromfile(name, "<u2").reshape(379, 505)
    assert shades.dtype == np.uint16 and np.ptp(shades) > 65000
    location, scale = typed(printed, "Location"), typed(printed, "Scale")
    y, x = np.indices(shades.shape)
    x, y = (location[0] + (x - 252) * scale[0]) / 100, (location[1] + (y - 189) * scale[1]) / 100
    z = (location[2] + (shades - 32768.0) / 128 * scale[2]) / 100
    assert np.abs(z - hill(hill.origin[0] + x, hill.origin[1] - y)).max() < 0.02


def test_unity(export, hill):
    printed, _ = export("out.raw", "--for", "unity")
    assert typed(printed, "Resolution") == [129] and "Flip Vertically: off" in printed
    shades = np.fromfile("out.raw", "<u2").reshape(129, 129)
    size, position = typed(printed, "Terrain Size"), typed(printed, "Position")
    z, x = np.indices(shades.shape) / 128
    x, y, z = (
        start + share * side
        for start, share, side in zip(position, (x, shades / 65536, z), size, strict=True)
    )
    assert np.abs(y - hill(hill.origin[0] + x, hill.origin[1] + z)).max() < 0.02


def test_godot(export, hill):
    printed, manifest = export("out.exr", "--for", "godot", "--size", 102)
    assert manifest["size"] == [102, 68]
    stored = exr("out.exr", (68, 102))
    assert 0 <= stored.min() < 0.01 and 0.99 < stored.max() <= 1
    (step,) = set(typed(printed, "CollisionShape3D scale"))
    low, high = typed(printed, "HeightMapShape3D height_min, height_max")
    position = typed(printed, "CollisionShape3D position")
    z, x = np.indices(stored.shape)
    truth = hill(
        hill.origin[0] + position[0] + (x - 50.5) * step, hill.origin[1] - position[2] - (z - 33.5) * step
    )
    assert np.abs(step * (low + stored * (high - low)) - truth).max() < 0.02
    (scale,), (offset,) = typed(printed, "Terrain3D import_scale"), typed(printed, "Terrain3D height_offset")
    assert np.abs(offset + scale * stored - truth).max() < 0.02

    printed, _ = export("out.r16", "--for", "godot", "--size", 102)
    low, high = typed(printed, "Terrain3D r16_range")
    assert np.abs(low + np.fromfile("out.r16", "<u2") / 65535 * (high - low) - truth.ravel()).max() < 0.02


def test_heights_are_true_though_a_picture_exaggerates(export, hill):
    truth = hill(*hill.nodes((81, 121)))
    assert (
        proc.load_scene("hill.tif", {"cloud_field": [], "terrain.detail": 0}).terrain.high > 1.1 * truth.max()
    )
    printed, manifest = export("out.tif")
    assert "Heights are true, and there is no invented detail" in printed and not manifest["invented_detail"]
    with rasterio.open("out.tif") as ours, rasterio.open("hill.tif") as source:
        assert (ours.crs, ours.transform) == (source.crs, source.transform)
        assert ours.read(1) == pytest.approx(truth, abs=1e-4)

    printed, _ = export("out.exr", "--set", "terrain.exaggeration=3")
    assert "exaggerated 3 times" in printed
    assert exr("out.exr", truth.shape) == pytest.approx(truth.min() + 3 * (truth - truth.min()), abs=1e-3)


def test_invented_detail_is_declared_and_keeps_the_data(export, hill):
    printed, manifest = export("out.png", "--size", "241x161", source=["hill.tif"])
    assert "invented detail lies between" in printed and manifest["invented_detail"]
    misses = manifest["offset"] + manifest["scale"] * gdal("out.png") - hill(*hill.nodes((161, 241)))
    assert np.abs(misses[::2, ::2]).max() < 0.001 and np.abs(misses).max() > 0.1
    again = proc.read_points("out.png")
    assert (again.crs, again.bounds) == ("EPSG:32611", hill.bounds)


def test_bounds_beyond_the_data_warn(export, hill, caplog):
    _, manifest = export("out.raw", "--bounds", "499900,4100000,500900,4100500")
    assert manifest["size"] == [41, 21] and "100 m beyond the data" in caplog.text
    heights = manifest["offset"] + manifest["scale"] * np.fromfile("out.raw", "<u2").reshape(21, 41)
    assert heights[:, 4:] == pytest.approx(hill(*hill.nodes((81, 121)))[60:, :37], abs=0.001)


@pytest.mark.parametrize(("engine", "name"), [("unreal", "a.png"), ("unity", "a.raw"), ("godot", "a.r16")])
def test_a_plain_gets_a_scale(export, engine, name):
    Path("flat.csv").write_text("x,y,z\n0,0,-12.5\n90,0,-12.5\n0,70,-12.5\n")
    size = {"unreal": 127, "unity": 33, "godot": 8}[engine]
    _, manifest = export(name, "--for", engine, "--size", size, source=["flat.csv"])
    shades = gdal(name) if engine == "unreal" else np.fromfile(name, "<u2")
    assert manifest["scale"] > 0 and not manifest["invented_detail"]
    assert manifest["offset"] + manifest["scale"] * shades == pytest.approx(-12.5, abs=1e-4)


@pytest.mark.parametrize(("arguments", "green"), [((), 1), (("--for", "unreal"), -1)])
def test_normal_and_slope_maps(export, hill, arguments, green):
    export("out.png", "--maps", "normal,slope", "--set", "terrain.exaggeration=8", *arguments)
    normals = gdal("out_normal.png") / 127.5 - 1
    east, north = (8 * part for part in hill.slopes(*hill.nodes(normals.shape)))
    truth = (
        np.dstack([-east, -green * north, np.ones_like(east)]) / np.sqrt(1 + east**2 + north**2)[..., None]
    )
    assert np.abs(normals - truth).max() < 0.01
    assert (
        np.abs(gdal("out_slope.png") / 65535 * 90 - np.degrees(np.arctan(np.hypot(east, north)))).max() < 0.3
    )


def test_materials_add_up_and_lie_where_they_belong(export, hill, monkeypatch):
    lines = ["terrain.exaggeration=20", "terrain.snow_line=745", "terrain.tree_line=725", "water.level=700"]
    settings = [word for line in lines for word in ("--set", line)]
    _, manifest = export("out.png", "--maps", "material,colour", "--size", "64x64", *settings)
    shares = {name: gdal(f"out_{name}.png").astype(int) for name in manifest["materials"]}
    assert (sum(shares.values()) == 255).all() and all(share.max() == 255 for share in shares.values())
    heights, colour = hill(*hill.nodes((64, 64))), gdal("out_colour.png").astype(int)
    assert heights[shares["sand"] > 128].max() < 701 and heights[shares["snow"] > 128].min() > 725
    assert colour[shares["snow"] == 255].min() > 180
    assert (colour[shares["forest"] == 255].argmax(axis=1) == 1).all()

    monkeypatch.setattr("proc.export.maps.ROWS", 24)  # tiles must not show
    export("out.raw", "--for", "unity", "--maps", "material", "--size", 65, *settings)
    splats = np.dstack([gdal("out_splat0.png"), gdal("out_splat1.png")])
    assert np.abs(splats[..., :5] - np.dstack(list(shares.values()))).max() <= 1 and not splats[..., 5:].any()
