import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

from proc import InputError
from proc.io.video import write_video

QUICK = ("--size", "64x36", "--quality", "interactive", "--frames", 4)


def probe(name):
    arguments = ["ffprobe", "-v", "error", "-count_frames", "-show_streams", "-of", "json", f"file:{name}"]
    return json.loads(subprocess.run(arguments, capture_output=True, check=True).stdout)["streams"][0]


def decoded(name):
    arguments = ["ffmpeg", "-v", "error", "-i", f"file:{name}", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
    content = subprocess.run(arguments, capture_output=True, check=True).stdout
    return np.frombuffer(content, np.uint8).reshape(-1, 36, 64, 3)


def test_videos_hold_the_frames(command, sky):
    film = "-y http: %d $(x) 'a'.mp4"
    for name in "f.png", f"./{film}", "a.gif":
        command("render", sky, "-o", name, "--fps", 2, *QUICK)
    frames = np.array([Image.open(f"f_000{index}.png") for index in range(4)], float)
    assert len(list(Path().iterdir())) == 7

    stream = probe(film)
    facts = [
        stream[key] for key in ("codec_name", "pix_fmt", "color_space", "r_frame_rate", "nb_read_frames")
    ]
    assert facts == ["h264", "yuv420p", "bt709", "2/1", "4"]
    with Image.open("a.gif") as gif:
        assert (gif.info["duration"], gif.info["loop"]) == (500, 0)
        looped = np.array([frame.convert("RGB") for frame in ImageSequence.Iterator(gif)])
    for found in decoded(film), looped:
        misses = np.abs(found[:, None] - frames).mean(axis=(2, 3, 4))
        assert misses.argmin(axis=1).tolist() == [0, 1, 2, 3] and misses.diagonal().max() < 4


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("a.mp4", "--frames 120"),
        ("a.mp4 --frames 2 --size 65x36", "Try --size 66x36"),
        ("a.gif --frames 2 --fps 60", "from 0.01 to 50"),
        ("a.gif --frames 9000", "at most 582 frames"),
    ],
)
def test_refusals(command, arguments, words):
    assert words in command("render", "alpine", "-o", *arguments.split(), fails=True)
    assert not list(Path().iterdir())


def test_without_the_extra_any_ffmpeg_serves(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
    write_video(Path("a.mp4"), np.full((3, 36, 64, 3), (200, 40, 90), np.uint8), (64, 36), 24)
    assert np.abs(decoded("a.mp4") - np.array([200, 40, 90])).max() <= 3
    monkeypatch.setenv("PATH", "")
    assert "pip install imageio-ffmpeg" in command("render", "alpine", "-o", "a.mp4", *QUICK, fails=True)


def test_a_failure_midway_leaves_the_old_video():
    def interrupted():
        yield np.zeros((36, 64, 3), np.uint8)
        raise KeyboardInterrupt

    Path("a.mp4").write_text("precious")
    with pytest.raises(KeyboardInterrupt):
        write_video(Path("a.mp4"), interrupted(), (64, 36), 24)
    with pytest.raises(InputError, match=r"a\.mp4: cannot write it \(ffmpeg: .*"):
        write_video(Path("a.mp4"), np.zeros((99, 35, 63, 3), np.uint8), (63, 35), 24)
    assert [path.read_text() for path in Path().iterdir()] == ["precious"]
