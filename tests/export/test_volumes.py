import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import proc
from proc.io.vdb import write_vdb

# Debian's binding of the OpenVDB library is for Debian's own Python.
READER = """
import json, sys, numpy, pyopenvdb
grid = pyopenvdb.read(sys.argv[1], "density")
dense = numpy.zeros(json.loads(sys.argv[2]), "f4")
grid.copyToArray(dense)
numpy.save("dense.npy", dense.T)
places = [grid.transform.indexToWorld(index) for index in [(0, 0, 0), (1, 1, 1)]]
print(json.dumps([grid.gridClass, grid.activeVoxelCount(), *places]))
"""


def openvdb(name, size):
    done = subprocess.run(["/usr/bin/python3", "-c", READER, name, json.dumps(size)], capture_output=True)
    assert done.returncode == 0 and not done.stderr, done.stderr
    kind, count, first, second = json.loads(done.stdout)
    voxels = np.load("dense.npy")
    assert kind == "fog volume" and count == np.count_nonzero(voxels)
    return voxels, np.array(first), np.subtract(second, first)


def test_openvdb_reads_every_voxel_back():
    random = np.random.default_rng(1)
    voxels = random.random((131, 20, 270), np.float32) * (random.random((131, 20, 270)) < 0.01)
    voxels[:, :, 128:256] = 0  # a missing node
    voxels[8:16, 8:16, 8:16] = 0.5  # a leaf that compresses
    write_vdb(Path("a.vdb"), voxels, (-3.0, 4.0, 500.0), 2.5)
    found, first, steps = openvdb("a.vdb", [270, 20, 131])
    assert np.array_equal(found, voxels)
    assert (first.tolist(), steps.tolist()) == ([-3, 4, 500], [2.5] * 3)


def test_each_format_holds_the_cloud_in_its_place(export, clouds):
    common = {"source": [clouds, "--part", "cloud.0", "--size", "40x32x30"]}
    _, manifest = export("out.vdb", **common)
    voxels, first, steps = openvdb("out.vdb", manifest["size"])
    centres = manifest["origin"] + first + steps * np.moveaxis(np.indices(voxels.shape)[::-1], 0, -1)
    assert centres[0, 0, 0] - steps / 2 == pytest.approx(manifest["bounds"][:3])
    depth = proc.load_scene(clouds).banks[0].clouds[0](centres)
    assert voxels[depth > 200].mean() > 0.7 * voxels.max() and not voxels[depth < -300].any()
    dense, inside = voxels > 0.2 * voxels.max(), depth > 0
    assert (dense & inside).sum() > 0.75 * (dense | inside).sum()
    assert np.abs(centres[dense].mean(axis=0) - centres[inside].mean(axis=0)).max() < 0.5 * steps[0]
    assert voxels[1:-1, 1:-1, 1:-1].sum(dtype=float) == pytest.approx(voxels.sum(dtype=float))

    _, manifest = export("out.r16", **common)
    stored = np.fromfile("out.r16", "<u2").reshape(voxels.shape)
    assert manifest["scale"] * stored == pytest.approx(voxels, abs=manifest["scale"])

    _, manifest = export("out.png", **common)
    atlas, columns = np.asarray(Image.open("out.png")), manifest["atlas"]["columns"]
    assert atlas.shape == (32 * manifest["atlas"]["rows"], 40 * columns)
    for level, expected in enumerate(voxels):
        top, left = 32 * (level // columns), 40 * (level % columns)
        cell = atlas[top : top + 32, left : left + 40]
        assert np.abs(manifest["scale"] * cell[::-1] - expected).max() <= manifest["scale"]


def test_the_voxels_hide_what_the_picture_hides(export, clouds):
    """From far to the south, so that rays are parallel, the two have the same area."""
    _, manifest = export("out.raw", "--part", "clouds", "--size", 64, source=[clouds])
    assert manifest["clouds"] == 2
    voxels = manifest["scale"] * np.fromfile("out.raw", np.uint8).reshape(manifest["size"][::-1])
    step = manifest["spacing"][0]
    hidden = (1 - np.exp(-voxels.sum(axis=1) * step)).sum() * step**2
    camera = {"position": [6000, -29500, 1700], "look_at": [6000, 500, 1700], "fov": 4}
    with proc.Renderer((128, 64), "interactive") as renderer:
        alpha = renderer.render(proc.load_scene(clouds, {"camera": camera})).cloud_alpha
    assert hidden == pytest.approx(alpha.sum() * (2 * 30000 * np.tan(np.radians(2)) / 64) ** 2, rel=0.15)


def test_bounds_choose_whole_clouds(export, clouds):
    _, manifest = export("out.vdb", "--bounds", "6900,-100,7100,100", "--size", 16, source=[clouds])
    assert manifest["clouds"] == 1 and 6400 < manifest["bounds"][0] < 6900
