"""`proc noise`, read back with other libraries."""

import json
import subprocess
import warnings
from pathlib import Path

import numpy as np
import OpenEXR
import pytest
import rasterio
from PIL import Image

from proc.cli.noise import KINDS
from proc.noise import Fractal, Perlin
from proc.noise.kinds import NOISES, RASTERS


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(name):
    """Return the noise's values, laid out as `Field.grid` does, and the step between those stored."""
    manifest, suffix = json.loads(Path(f"{name}.json").read_text()), Path(name).suffix
    shape = manifest["size"][::-1]
    if suffix == ".npy":
        stored = np.load(name)
    elif suffix == ".png":
        stored = np.asarray(Image.open(name))
    elif suffix == ".exr":
        stored = OpenEXR.File(name).channels()["R"].pixels
    elif suffix == ".tif":
        pages = [f"GTIFF_DIR:{page + 1}:{name}" for page in range(shape[0])] if len(shape) == 3 else [name]
        with warnings.catch_warnings(action="ignore"):
            stored = np.array([rasterio.open(page).read(1) for page in pages])
    else:
        stored = np.fromfile(name, {8: "u1", 16: "<u2", 32: "<f4"}[manifest["bits"]]).reshape(shape)
        stored = stored[:, ::-1] if len(shape) == 3 else stored
    assert stored.itemsize * 8 == manifest["bits"]
    if "atlas" in manifest:
        stored = stored.reshape(manifest["atlas"]["rows"], shape[1], -1, shape[2]).swapaxes(1, 2)
    step = manifest["scale"] if manifest["bits"] <= 16 else 1e-6
    return manifest["offset"] + manifest["scale"] * stored.reshape(shape).astype(float), step


@pytest.mark.parametrize("size", [(48, 32), (48, 32, 16)])
@pytest.mark.parametrize(
    "arguments",
    [
        *("a.png", "a.png --bits 8", "a.png --bits 16", "a.exr", "a.exr --no-stretch", "a.npy"),
        *("a.tif", "a.tif --bits 16", "a.raw", "a.r8", "a.r16", "a.r32"),
    ],
)
def test_each_format_holds_the_field(command, size, arguments):
    name, *flags = arguments.split()
    common = "--size", "x".join(map(str, size)), "--seed", 9, "--octaves", 3, "--cells", 3
    assert f"Wrote {name}" in command("noise", "perlin", "-o", name, *common, *flags)
    field = Fractal(Perlin(len(size), 9), 3, 3 / 48, period=size)
    values, step = read(name)
    assert np.abs(values - field.grid(size[::-1], [0.5] * len(size) + [n - 0.5 for n in size])).max() <= step


def test_a_volume_opens_in_openvdb(command):
    for name in "a.vdb", "a.npy":
        command("noise", "perlin", "-o", name, "--size", "24x16x12", "--cells", 2, "--octaves", 2)
    script = "import pyopenvdb; print(pyopenvdb.read('a.vdb', 'density').getAccessor().getValue((20, 3, 7)))"
    done = subprocess.run(["/usr/bin/python3", "-c", script], capture_output=True, text=True, check=True)
    assert float(done.stdout) == pytest.approx(np.load("a.npy")[7, -4, 20], abs=1e-6)


@pytest.mark.parametrize("kind", KINDS.split(", "))
def test_every_kind_tiles(command, kind):
    def seams():
        values = np.load("a.npy")
        assert values.shape == (64, 128) and (values.min(), values.max()) == pytest.approx((0, 1))
        rises = [np.abs(values - np.roll(values, 1, axis)).mean(axis=1 - axis) for axis in (0, 1)]
        return max(rise[0] / rise[1:].max() for rise in rises)

    command("noise", kind, "-o", "a.npy", "--size", "128x64", "--cells", 4)
    assert seams() < 1.1
    if kind in NOISES:
        command("noise", kind, "-o", "a.npy", "--size", "128x64", "--cells", 3.7, "--no-tile")
        assert seams() > 1.3


def test_the_help_names_every_kind():
    assert KINDS.split(", ") == [*NOISES, *RASTERS]


def test_octaves_below_the_pixel_change_nothing(command):
    pictures = []
    for octaves in 4, 24:
        command(
            "noise",
            "simplex",
            "-o",
            "a.npy",
            "--size",
            64,
            "--octaves",
            octaves,
            "--form",
            "ridged",
            "--no-tile",
        )
        pictures.append(np.load("a.npy"))
    assert pictures[0] == pytest.approx(pictures[1], abs=1e-9)


def test_options_reach_the_kind(command):
    def roughness(*flags):
        command("noise", *flags, "-o", "a.npy", "--size", 64, "--cells", 2)
        return np.abs(np.diff(np.load("a.npy"))).mean()

    assert roughness("fft", "--set", "hurst=0.1") > 1.5 * roughness("fft")
    assert roughness("weierstrass", "--octaves", 1) < roughness("weierstrass")
    assert (
        roughness("value", "--persistence", 0.9) > 1.5 * roughness("value") < roughness("value", "--warp", 3)
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("perlim -o a.png", 'Did you mean "perlin"'),
        ("perlin -o a.gif", "must end in"),
        ("perlin -o nowhere/a.png", "no folder"),
        ("perlin -o a.png --size 60000", "over the limit"),
        ("perlin -o a.png --size 0", "Each side"),
        ("perlin -o a.png --size 8x8x8x8", "4 numbers"),
        ("perlin -o a.png --size 64x64 --dim 3", "2 numbers"),
        ("perlin -o a.png --size 4096x4096x16 --bits 12", "8 or 16"),
        ("perlin -o a.png --size 4096x2100x31", "An atlas is at most"),
        ("perlin -o a.png --size 4", "finer than a pixel"),
        ("perlin -o a.png --octaves 1000", "octaves must be"),
        ("perlin -o a.png --cells 1e9", "--cells must be"),
        ("perlin -o a.png --seed -1", "seed must be"),
        ("perlin -o a.png --no-stretch", "needs floats"),
        ("perlin -o a.vdb --size 64x64", "is 3D"),
        ("perlin -o a.png --set hurst=1", "has none"),
        ("fft -o a.png --set hurts=1", 'Did you mean "hurst"'),
        ("fft -o a.png --set spectrum=pink", "has no option"),
        ("fft -o a.png --octaves 3", "takes no --octaves"),
        ("fft -o a.png --size 16384", "over the limit"),
        ("midpoint -o a.png --size 500", "power of two"),
        ("weierstrass -o a.png --persistence 0.4", "hurst"),
    ],
)
def test_mistakes_are_named_and_leave_no_file(command, arguments, words):
    assert words in command("noise", *arguments.split(), fails=True)
    assert not list(Path().iterdir())
