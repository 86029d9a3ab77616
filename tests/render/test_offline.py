"""Tiles, files, panoramas, cube maps and convergence, on one small scene."""

import subprocess
import tracemalloc
from dataclasses import replace
from pathlib import Path

import imageio_ffmpeg
import moderngl
import numpy as np
import OpenEXR
import pytest
from PIL import Image

import proc
from proc.gl.context import Context
from proc.gl.textures import Target, texture
from proc.io import picture
from proc.render import studio
from proc.render.film import developed
from proc.render.frame import Frame, write
from proc.render.quality import QUALITIES
from proc.scene.camera import direction

pytestmark = pytest.mark.usefixtures("small_caches")

COAST = """version = 1
terrain.noise = { relief = 900, base = -250 }
water.level = 0
cloud = [{ points = [[300, 1500, 1900], [800, 1600, 2000]], radius = 450 }]
sun = { azimuth = 110, elevation = 35 }
camera = { position = [0, -2500, 1300], look_at = [0, 0, 1200], fov = 50 }
"""


@pytest.fixture(scope="module")
def coast(tmp_path_factory):
    path = tmp_path_factory.mktemp("offline") / "coast.toml"
    path.write_text(COAST)
    return proc.load_scene(path)


@pytest.fixture(scope="module")
def sized(small_caches):
    """One renderer for all sizes, so that its shaders and caches are made once."""
    with proc.Renderer((1, 1), "high") as renderer:

        def resize(size, quality="high", **changes):
            renderer.size, renderer._studio._named = size, replace(QUALITIES[quality], **changes)
            return renderer

        yield resize


@pytest.fixture
def sky(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sky.toml").write_text("version = 1\nsun = { azimuth = 45, elevation = 35.26 }")  # a cube's corner
    return "sky.toml"


def test_a_tiled_frame_equals_the_untiled_one(sized, coast, monkeypatch):
    coast = proc.load_scene(coast.files[0], {"cloud_layer": [{"kind": "cumulus", "coverage": 0.2}]})
    whole = sized((215, 201), samples=2).render(coast)
    monkeypatch.setattr(studio, "_UNTILED", 200)
    monkeypatch.setattr(studio, "_TILE", (studio._GRAIN,) * 2)
    tiled = sized((215, 201), samples=2).render(coast)
    assert 0.02 < whole.cloud_alpha.mean() < 0.5 < np.isfinite(whole.depth[100:]).mean()
    for name in "image", "radiance", "depth", "cloud_alpha":
        assert np.array_equal(getattr(tiled, name), getattr(whole, name)), name


def test_a_pixel_develops_alike_in_a_tile_of_any_size_and_is_never_negative():
    light = np.random.default_rng(0).uniform(-0.1, 1, (301, 1001, 4)).astype(np.float32)
    context, frames = Context.headless(), []
    for size in (1001, 301), (707, 203):
        with context, Target(context.gl, size) as total, Target(context.gl, size, dtype="f1") as image:
            total.texture.write(light[: size[1], : size[0]].copy())
            frames.append(developed(context, total, 1, np.ones(3), np.empty(0), image))
    context.release()
    assert np.array_equal(frames[0].image[-203:, :707], frames[1].image)
    assert frames[0].radiance.min() == 0


def test_the_widest_frame_passes_to_its_file_in_strips(command, sky):
    quick = ("render", sky, "--quality", "interactive")
    command(*quick, "-o", "wide.png", "--size", "16384x2", "--set", "camera.fov=1")
    command(*quick, "-o", "tall.jpg", "--size", "2x16384", "--set", "camera.fov=9")
    assert Image.open("wide.png").size == (16384, 2)
    column = np.asarray(Image.open("tall.jpg"), float).mean(axis=(1, 2))
    assert np.abs(np.diff(column)).max() < 4 and column[-1] > column[0] + 5


@pytest.mark.parametrize("shape", [(1, 1), (128, 40), (1301, 43), (130, 16_384)])
def test_a_jpeg_from_strips_has_the_pixels_of_one_coded_whole(tmp_path, shape):
    image = np.random.default_rng(0).integers(0, 256, (*shape, 3), np.uint8)
    picture.write_picture(tmp_path / "whole.jpg", image)
    picture.write_strips(tmp_path / "strips.jpg", shape[::-1], np.split(image, range(77, shape[0], 77)))
    assert np.array_equal(Image.open(tmp_path / "strips.jpg"), Image.open(tmp_path / "whole.jpg"))


@pytest.mark.parametrize("suffix", ["exr", "hdr", "png", "jpg"])
def test_a_writer_holds_only_a_few_strips(tmp_path, suffix):
    def strip():
        plane = np.ones((64, 512), np.float32)
        return Frame(np.ones((64, 512, 3), np.uint8), np.dstack([plane] * 3), plane, plane.copy())

    peaks = []
    for count in 4, 4, 24:  # the first loads modules
        tracemalloc.start()
        write(tmp_path / f"a.{suffix}", (512, 64 * count), (strip() for _ in range(count)))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_high_and_final_converge(sized, coast):
    true = sized((48, 27), "final", samples=96).render(coast).image.astype(float)
    errors = [
        np.sqrt(np.mean((sized((48, 27), quality, **changes).render(coast).image - true) ** 2))
        for quality, changes in (("high", {"samples": 1}), ("high", {}), ("final", {}))
    ]
    assert errors[0] > 1.5 * errors[1] > 1.5**2 * errors[2]
    assert errors[2] < 2.0  # of 255


def test_files_hold_the_frame(sized, coast, tmp_path):
    frame = sized((131, 40), samples=2).render(coast)
    for suffix in "exr", "hdr", "png":
        frame.save(tmp_path / f"a.{suffix}")
    exposed = frame.radiance * np.float32(frame.exposure)
    with OpenEXR.File(str(tmp_path / "a.exr")) as file:
        channels = {name: channel.pixels for name, channel in file.channels().items()}
        assert file.header()["exposure"] == pytest.approx(frame.exposure)
    assert np.array_equal(channels["RGB"], exposed)
    assert np.array_equal(channels["Z"], frame.depth) and np.isinf(frame.depth[0]).all()
    assert np.array_equal(channels["cloud_alpha"], frame.cloud_alpha)

    decode = [
        imageio_ffmpeg.get_ffmpeg_exe(),
        "-v",
        "error",
        "-i",
        tmp_path / "a.hdr",
        "-f",
        "rawvideo",
        "-pix_fmt",
        "gbrpf32le",
        "-",
    ]
    planes = np.frombuffer(subprocess.run(decode, capture_output=True, check=True).stdout, np.float32)
    found = planes.reshape(3, 40, 131)[[2, 0, 1]].transpose(1, 2, 0)
    assert (np.abs(found - exposed) <= exposed.max(axis=2, keepdims=True) / 250).all()

    assert np.array_equal(Image.open(tmp_path / "a.png"), frame.image)
    (tmp_path / "shown.png").write_bytes(frame._repr_png_())
    assert np.array_equal(Image.open(tmp_path / "shown.png"), frame.image)
    with pytest.raises(proc.InputError, match=r"must end in one of .*\.exr"):
        frame.save(tmp_path / "a.bmp")


def panorama_rays(height):
    steps = (np.arange(2 * height) + 0.5) * 180 / height
    return np.array([[direction(turn - 180, 90 - tilt) for turn in steps] for tilt in steps[:height]])


def looked_up(faces, rays):
    """Sample the faces as GL does, with rays as (east, up, north)."""
    context = Context.headless()
    with context, Target(context.gl, rays.shape[1::-1]) as target:
        data = np.stack([faces[name] for name in ("px", "nx", "py", "ny", "pz", "nz")])
        cube = context.gl.texture_cube(data.shape[1:3], 3, data.tobytes(), dtype="f4")
        cube.filter = moderngl.LINEAR, moderngl.LINEAR
        cube.use(9)
        body = "uniform samplerCube box; vec4 field(vec4 p) { return textureLod(box, p.xzy, 0.0); }"
        inputs = {"positions": texture(context.gl, target.size, 3, rays.astype(np.float32)), "box": 9}
        context.program("passes/evaluate.frag", {"field": body}).draw(target.framebuffer, inputs)
        found = target.read()[..., :3]
    context.release()
    return found


def test_a_cube_map_and_a_panorama_show_what_the_camera_sees(sized, coast):
    faces, round_ = sized((40, 40), samples=2).cube_map(coast), sized((128, 64), samples=2).panorama(coast)
    assert {frame.exposure for frame in faces.values()} == {round_.exposure}
    rays = panorama_rays(64)
    cubed = looked_up({name: frame.radiance for name, frame in faces.items()}, rays)
    misses = np.abs(np.log(cubed / round_.radiance)).max(axis=2)
    mirrored = np.abs(np.log(cubed[:, ::-1] / round_.radiance)).max(axis=2)
    for rows in slice(0, 14), slice(14, 50), slice(50, 64):  # the top face, the sides and the bottom
        assert misses[rows].mean() < min(0.1, 0.45 * mirrored[rows].mean())

    eye = coast.camera.at(0).position
    toward = rays[round_.cloud_alpha > 0.5].mean(axis=0)
    cloud = np.array([550, 1550, 2000]) - eye
    assert toward @ cloud / np.linalg.norm(toward) / np.linalg.norm(cloud) > np.cos(np.radians(3))
    ends = eye + rays[44:] * round_.depth[44:, :, None]
    assert np.median(np.abs(ends[..., 2] - coast.terrain.height(ends[..., :2]).clip(0))) < 10


def exr(name):
    with OpenEXR.File(name) as file:
        return file.channels()["RGB"].pixels / file.header()["exposure"]


def test_the_sun_keeps_its_energy_and_the_sky_has_no_seam(command, sky):
    quick = ("--quality", "interactive")
    command("render", sky, "-o", "p.exr", "--projection", "panorama", "--size", "256x128", *quick)
    command("render", sky, "-o", "c.exr", "--projection", "cube", "--size", "48x48", *quick)
    camera = "camera={position=[0,0,100], look_at=[1000,1000,1099.8], fov=1.5}"
    command("render", sky, "-o", "near.exr", "--size", "96x96", "--set", camera, *quick)

    rays, round_ = panorama_rays(128), exr("p.exr")[..., 1]
    near = rays @ direction(45, 35.26) > np.cos(np.radians(8))
    angles = np.hypot(rays[..., 0], rays[..., 1]) * (np.pi / 128) ** 2
    across = (np.arange(48) + 0.5) / 24 - 1
    spans = (1 + across**2 + across[:, None] ** 2) ** -1.5 / 24**2
    faces = {path.stem[2:]: exr(str(path)) for path in Path().glob("c_*.exr")}
    cubed = sum((face[..., 1] * spans).sum() for face in faces.values()) - (round_ * angles)[~near].sum()
    disc = exr("near.exr")[..., 1]

    # Beer-Lambert through a flat atmosphere, and the light of the aureole.
    true = np.exp(-(13.3e-6 * 7900 + 15e-6 * 1900 + 2.2e-6 * 15e3) / np.sin(np.radians(35.26)))
    assert disc.sum() * (np.radians(1.5) / 96) ** 2 == pytest.approx(true, rel=0.02)
    assert [(round_ * angles)[near].sum(), cubed] == pytest.approx([true + 0.005] * 2, rel=0.04)
    assert disc[48, 48 + 15] < 0.75 * disc[48, 48] > 1000 * disc[48, 48 + 22]  # the limb, and past it

    far = rays[:56] @ direction(45, 35.26) < np.cos(np.radians(30))
    for light in round_[:56], looked_up(faces, rays[:56])[..., 1]:
        curvature = np.roll(light, 1, axis=1) + np.roll(light, -1, axis=1) - 2 * light
        assert np.abs(curvature / light)[far].max() < 0.05


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("a.exr --projection panorama --size 100x100", "twice as wide"),
        ("a.exr --projection cube --size 200x100", "are square"),
        ("a.exr --projection cub", 'Did you mean "cube"?'),
        ("a.mp4 --projection cube --frames 2", "one picture a frame"),
        ("a.webp --size 16384x2", "at most 16,383"),
        ("a.webp --size 9000x9000", "Try .png or .jpg"),
        ("a.png --style mop", 'Did you mean "map"?'),
        ("a.png --style map", "has no [terrain]"),
        ("a.png --style map --frames 2", "neither --frames"),
        ("a.png --frames 2 --time 1e9", "time must be within"),
    ],
)
def test_refusals(command, sky, arguments, words):
    assert words in command("render", sky, "-o", *arguments.split(), fails=True)
    assert [path.name for path in Path().iterdir()] == [sky]
