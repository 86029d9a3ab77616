"""Files that are cut short, claim too much or point elsewhere, and writes that fail."""

import http.server
import struct
import subprocess
import sys
import threading
from pathlib import Path

import laspy
import numpy as np
import openpyxl
import pytest
import rasterio
import rasterio.shutil

from proc import InputError, read_points

posix_limits = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
CORNER = rasterio.Affine(10, 0, 0, 0, -10, 0)


def write_samples():
    """Write a small file of each format that states its own length, and return their paths."""
    heights = np.random.default_rng(0).integers(100, 900, (40, 50)).astype("uint16")
    with rasterio.open("a.tif", "w", "GTiff", 50, 40, 1, "EPSG:32611", CORNER, "uint16") as dataset:
        dataset.write(heights, 1)
    drivers = {
        "a.asc": "AAIGrid",
        "a.nc": "netCDF",
        "a.grd": "GSAG",
        "b.grd": "GSBG",
        "c.grd": "GS7BG",
        "a.png": "PNG",
    }
    for name, driver in drivers.items():
        rasterio.shutil.copy("a.tif", name, driver=driver)
    cloud = laspy.create(point_format=6, file_version="1.4")
    cloud.x, cloud.y, cloud.z = heights[:3]
    cloud.write("a.las")
    cloud.write("a.laz")
    book = openpyxl.Workbook()
    book.active.append([1, 2, 3])
    book.save("a.xlsx")
    np.save("a.npy", heights)
    np.zeros((1201, 1201), ">i2").tofile("N42E001.hgt")
    Path("a.gpx").write_text('<gpx><wpt lat="1" lon="2"><ele>3</ele></wpt><wpt lat="1" lon="3"/></gpx>')
    Path("a.json").write_text('{"type": "MultiPoint", "coordinates": [[1, 2, 3], [2, 3, 4]]}')
    others = ["a.tif", "a.las", "a.laz", "a.xlsx", "a.npy", "N42E001.hgt", "a.gpx", "a.json"]
    return [Path(name) for name in [*drivers, *others]]


def test_files_that_are_cut_short_are_refused():
    for path in write_samples():
        whole = path.read_bytes()
        read_points(path)
        for share in 0.02, 0.3, 0.6, 0.95:
            path.write_bytes(whole[: int(share * len(whole))])
            with pytest.raises(InputError, match=path.name):
                read_points(path)


def test_real_files_that_are_cut_short_are_refused(shared_data, saved):
    for name in "SainteHelens.dem", "tut_relief.nc", "autzen_trim.laz", "terrarium.png", "bigtujunga.tif":
        whole = (shared_data / "files" / name).read_bytes()
        with pytest.raises(InputError, match=name):
            read_points(saved(whole[: len(whole) * 9 // 10], name))


@posix_limits
def test_headers_that_claim_too_much_are_refused_in_little_memory():
    write_samples()

    def patched(name, new_name, offset, layout, *numbers):
        data = bytearray(Path(name).read_bytes())
        struct.pack_into(layout, data, offset, *numbers)
        Path(new_name).write_bytes(data)
        return new_name

    rasterio.open(
        "big.tif", "w", "GTiff", 10**5, 10**5, 1, None, CORNER, "uint8", tiled=True, sparse_ok=True
    ).close()
    Path("big.asc").write_text("ncols 16000\nnrows 16000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n")
    Path("big.grd").write_text("DSAA\n900000 900000\n0 1\n0 1\n0 1\n1 2 3\n")
    Path("deep.json").write_text('{"a":' * 100_000)
    Path("long.csv").write_text("1," * 5_000_000)
    names = ["big.tif", "big.asc", "big.grd", "deep.json", "long.csv"]
    names += [patched("a.las", "big.las", 247, "<Q", 10**8), patched("a.laz", "big.laz", 247, "<Q", 10**12)]
    names += [
        patched("a.laz", "long.laz", 247, "<Q", 2 * 10**8),
        patched("a.las", "vlr.las", 100, "<I", 2**31),
    ]
    script = f"""
import resource, proc
resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
for name in {names}:
    try:
        proc.read_points(name)
    except proc.InputError as error:
        print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert [line.split(":")[0] for line in done.stdout.splitlines()] == names, done.stderr


def test_nothing_in_or_beside_a_file_reaches_the_network(saved):
    requests = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def log_message(self, *parts):  # every request ends here, as an unsupported method
            requests.append(self.path)

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/a.tif"
        vrt = f"""<VRTDataset rasterXSize="50" rasterYSize="40">
        <Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>
        <VRTRasterBand dataType="Byte" band="1"><SimpleSource><SourceFilename>/vsicurl/{url}
        </SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"""
        write_samples()
        saved(vrt, "a.tif.msk"), saved(vrt, "a.tif.ovr")
        script = f"""
import proc
for name in {[url, f"/vsicurl/{url}", "b.vrt", "b.tif", "b.hgt", "b.dem", "c.tif", "a.tif"]}:
    try:
        print(len(proc.read_points(name)))
    except proc.InputError:
        print("refused")
"""
        for name in "b.vrt", "b.tif", "b.hgt", "b.dem":
            saved(vrt, name)
        with rasterio.open("c.tif", "w", "GTiff", 5, 4, 1, None, CORNER, "uint8") as dataset:
            dataset.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=f"/vsicurl/{url}")
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
        server.shutdown()
    assert done.stdout.split() == ["refused"] * 7 + ["2000"], done.stderr
    assert not requests


def test_a_pickle_is_not_run():
    class Trap:
        def __reduce__(self):
            return Path.touch, (Path("ran"),)

    np.save("a.npy", np.array([[Trap()] * 3], object))
    with pytest.raises(InputError):
        read_points("a.npy")
    assert not Path("ran").exists()


@posix_limits
@pytest.mark.parametrize("suffix", [".tif", ".asc", ".png", ".npy", ".csv", ".geojson"])
def test_a_full_disk_leaves_the_old_output_whole(command, saved, suffix):
    import resource

    np.save("in.npy", np.random.default_rng(0).random((90, 90)))
    old = saved("old", "out" + suffix)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (8000, limits[1]))
    try:
        message = command("grid", "in.npy", "-o", old, fails=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "cannot write" in message and old.read_text() == "old"
    assert {path.name for path in Path().iterdir()} == {"in.npy", old.name}


def test_a_kill_during_a_write_leaves_the_old_output_whole(saved):
    old = saved("old", "out.tif")
    script = """
import os, pathlib, numpy as np
from proc.io import grid, writing
grid._STRIP_NODES = 1000
def sample(axes):
    if axes[1][0] < 0.5:
        os._exit(9)
    return np.ones((len(axes[1]), 100, 1))
ones = grid.Grid((100, 100), (0, 0, 1, 1), None, ("x", "y"), ("z",), sample)
writing.write_grid(pathlib.Path("out.tif"), ones)
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 9
    assert old.read_text() == "old"
