import os

import numpy as np
import pytest
from PIL import Image

from proc.bundled import SCENES

QUICK = ["--size", "64x36", "--quality", "interactive"]
FLIGHT = """version = 1
[[cloud]]
points = [[0, 0, 2000]]
[camera]
path = [
    { time = 0, position = [0, -4000, 2000], look_at = [-1000, 0, 2000] },
    { time = 10, position = [0, -4000, 2000], look_at = [1000, 0, 2000] },
]
"""


pytestmark = pytest.mark.usefixtures("small_caches")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_frames_span_the_camera_path(command, tmp_path):
    (tmp_path / "flight.toml").write_text(FLIGHT)
    command("render", "flight.toml", "-o", "f.png", "--frames", 3, *QUICK)
    command("render", "flight.toml", "-o", "end.png", "--time", 10, *QUICK)
    names = ["end.png", "f_0000.png", "f_0001.png", "f_0002.png"]
    assert sorted(path.name for path in tmp_path.iterdir()) == [*names, "flight.toml"]
    end, first, _, last = (np.asarray(Image.open(tmp_path / name)) for name in names)
    assert np.array_equal(last, end)
    assert not np.array_equal(last, first)


@pytest.mark.parametrize(
    "rows",
    [
        "5,5,100\n",
        "5,5,100\n5,5,120\n5,5,110\n",
        "0,0,1\n10,10,5\n20,20,2\n30,30,9\n",
        "0,0,1\n90,0,nan\n0,80,5\n70,70,9\n",
    ],
    ids=["one", "repeated", "collinear", "nan"],
)
def test_awkward_points_are_drawn(command, tmp_path, rows):
    (tmp_path / "p.csv").write_text("x,y,z\n" + rows)
    command("render", "p.csv", "-o", "p.png", "--set", "cloud_field=[]", *QUICK)
    image = np.asarray(Image.open(tmp_path / "p.png"), float)
    assert image[0, :, 2].mean() > image[-1, :, 2].mean() + 40 > 50  # sky above land


NO_GL = {"GLCONTEXT_LINUX_LIBEGL": "libEGL-absent.so"}
NO_DRIVER = {"__EGL_VENDOR_LIBRARY_FILENAMES": "absent.json"}


@pytest.mark.parametrize(
    ("arguments", "environment", "words"),
    [
        ("render absent.csv -o old.png", {}, "absent.csv"),
        ("render empty.csv -o old.png", {}, "empty"),
        ("render empty.toml -o old.png", {}, "empty"),
        ("render alpin -o old.png", {}, 'Did you mean "alpine"?'),
        ("render alpine -o old.png --set sun.elevaton=3", {}, 'Did you mean "elevation"?'),
        ("render alpine -o old.png --set sun", {}, "KEY=VALUE"),
        ("render alpine -o old.png --size 99999x10", {}, "from 1 to 16,384"),
        ("render alpine -o old.png --size big", {}, "WIDTHxHEIGHT"),
        ("render alpine -o old.png --quality hihg", {}, 'Did you mean "high"?'),
        ("render alpine -o old.png --frames 0", {}, "--frames must be"),
        ("render alpine -o nowhere/a.png", {}, "there is no folder"),
        ("render alpine -o a.xyz", {}, "must end in one of .png"),
        ("render alpine -o old.png", NO_GL, "apt-get install libegl1"),
        ("render alpine -o old.png", NO_DRIVER, "apt-get install libegl1"),
        ("doctor", NO_GL, "apt-get install libegl1"),
        ("view alpine", {"XDG_SESSION_TYPE": "tty"}, "There is no display"),
        ("new alpine -o empty.toml", {}, "exists already"),
        ("new iland", {}, 'Did you mean "island"?'),
    ],
)
def test_a_failure_is_one_message_and_damages_nothing(
    command, run_proc, tmp_path, arguments, environment, words
):
    before = {"old.png": "precious", "empty.csv": "", "empty.toml": ""}
    for name, text in before.items():
        (tmp_path / name).write_text(text)
    if environment:  # drivers read it once in a process
        headless = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
        done = run_proc(*arguments.split(), cwd=tmp_path, env=headless | environment)
        assert done.returncode == 1
        (message,) = done.stderr.splitlines()
    else:
        (message,) = command(*arguments.split(), fails=True).splitlines()
    assert words in message
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == before


def test_new_copies_a_bundled_scene(command, tmp_path):
    command("new", "island")
    assert (tmp_path / "island.toml").read_bytes() == (SCENES / "island.toml").read_bytes()


def test_doctor_reports_the_driver(command):
    assert "matches the CPU" in command("doctor")
