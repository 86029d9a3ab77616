"""The viewer in a real window, on a virtual screen, with real mouse and key events."""

import os
import shutil
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from PIL import Image, ImageGrab

from proc.bundled import SHADERS

SCENE = """version = 1
[[cloud]]
points = [
    # Over the middle
    [0, 0, 2600],
]
radius = 600
[camera]
position = [0, -6000, 2400]
look_at = [0, 1500, 1700]
"""
PATIENCE_S = 90
HANDLE, ERROR = (56, 173, 255), (92, 18, 20)


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, "the window never got there"
        time.sleep(0.1)
    return result


class Desktop:
    def __init__(self, folder, dpi):
        self.folder, self.processes = folder, []
        screen = ["Xvfb", "-displayfd", "1", "-screen", "0", "1100x800x24", "-nolisten", "tcp", "-noreset"]
        self.processes.append(
            subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        )
        self.display = f":{self.processes[0].stdout.readline().strip()}"
        self.env = {**os.environ, "DISPLAY": self.display, "XDG_SESSION_TYPE": "x11"}
        self.env.pop("WAYLAND_DISPLAY", None)
        self.env["PROC_SHADERS"] = str(shutil.copytree(SHADERS, folder / "shaders"))
        self.dpi = dpi

    def open(self, text):
        resources = [
            "-root",
            "-f",
            "RESOURCE_MANAGER",
            "8s",
            "-set",
            "RESOURCE_MANAGER",
            f"Xft.dpi: {self.dpi}",
        ]
        subprocess.run(["xprop", *resources], env=self.env, check=True)
        self.processes.append(subprocess.Popen(["openbox"], env=self.env, stderr=subprocess.DEVNULL))
        (self.folder / "scene.toml").write_text(text)
        command = [sys.executable, "-m", "proc", "view", "scene.toml", "--size", "400x300"]
        self.log = self.folder / "log.txt"
        with self.log.open("w") as log:
            self.viewer = subprocess.Popen(command, cwd=self.folder, env=self.env, stderr=log)
        self.processes.append(self.viewer)
        self.window = until(self.shown)
        self.do(f"windowactivate --sync {self.window}")
        self.handle()

    def do(self, words):
        assert self.viewer.poll() is None, self.log.read_text()
        return subprocess.run(
            ["xdotool", *words.split()], env=self.env, capture_output=True, text=True
        ).stdout

    def shown(self):
        return self.do("search --onlyvisible --name ^proc:").strip()

    def picture(self):
        facts = subprocess.run(
            ["xwininfo", "-id", self.window], env=self.env, capture_output=True, text=True
        ).stdout
        x, y, width, height = (
            int(line.split()[-1])
            for line in facts.splitlines()
            if any(word in line for word in ("Absolute", "Width", "Height"))
        )
        return np.asarray(ImageGrab.grab((x, y, x + width, y + height), xdisplay=self.display), float)

    def change_from(self, before):
        """The mean difference in blocks, which refinement alone hardly moves."""
        blocks = (self.picture() - before)[:260].reshape(13, 20, -1, 20, 3).mean(axis=(1, 3))
        return np.abs(blocks).mean()

    def drag(self, button, start=(250, 150), end=(360, 200)):
        there = f"mousemove --window {self.window} {{:.0f}} {{:.0f}}".format
        self.do(f"{there(*start)} mousedown {button} {there(*end)} mouseup {button}")

    def find(self, colour, within=0):
        """Return (x, y) of the pixels of a colour."""
        return np.argwhere(np.abs(self.picture() - colour).max(axis=2) <= within)[:, ::-1]

    def handle(self):
        return np.mean(until(lambda: self.find(HANDLE).tolist()), axis=0).round()

    def has_handle_at(self, pixel):
        return bool((np.abs(self.find(HANDLE) - pixel).max(axis=1) <= 1).any())

    def is_unsaved(self):
        return self.do(f"getwindowname {self.window}").strip().endswith("*")

    def close(self):
        for process in reversed(self.processes):
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=PATIENCE_S)
        deaf = [process for process in self.processes if process.poll() is None]
        for process in deaf:
            process.kill()
        assert not deaf


@contextmanager
def running(folder, dpi, text=SCENE):
    desktop = Desktop(folder, dpi)
    try:
        desktop.open(text)
        yield desktop
    finally:
        desktop.close()


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    with running(tmp_path_factory.mktemp("viewer"), 96) as desktop:
        yield desktop


@pytest.mark.parametrize(
    "action", [1, 3, "click --repeat 3 4", "key --repeat 8 d"], ids=["orbit", "pan", "zoom", "fly"]
)
def test_the_camera_moves_and_is_reset(desktop, action):
    desktop.do(f"mousemove --window {desktop.window} 250 150")
    start, before = desktop.handle(), desktop.picture()
    desktop.drag(action, end=(340, 160)) if isinstance(action, int) else desktop.do(action)
    until(lambda: np.abs(desktop.handle() - start).max() > 15 and desktop.change_from(before) > 1.5)
    desktop.do("key r")
    until(lambda: desktop.has_handle_at(start) and desktop.change_from(before) < 1)


@pytest.mark.parametrize("action", ["key --repeat 10 Down", "key h"], ids=["sun", "help"])
def test_a_key_changes_the_picture_and_can_be_undone(desktop, action):
    before = desktop.picture()
    desktop.do(action)
    until(lambda: desktop.change_from(before) > 5)
    desktop.do("key h" if action == "key h" else "key r")
    until(lambda: desktop.change_from(before) < 2)


def test_it_comes_back_from_being_minimised(desktop):
    before = desktop.picture()
    desktop.do(f"windowminimize {desktop.window}")
    until(lambda: not desktop.shown())
    desktop.do(f"windowactivate --sync {desktop.window}")
    until(lambda: desktop.shown() and desktop.change_from(before) < 2)


def test_a_broken_shader_is_named_over_the_last_picture_until_it_is_mended(desktop):
    shader, before = desktop.folder / "shaders/passes/develop.frag", desktop.picture()
    text = shader.read_text()
    shader.write_text("float broken = nonsense;\n" + text)
    until(lambda: len(desktop.find(ERROR, within=16)) > 2000)
    assert "passes/develop.frag, line 1" in desktop.log.read_text()
    assert np.abs(desktop.picture() - before)[100:].mean() < 8
    shader.write_text(text.rpartition("}")[0] + "colour.rgb = vec3(0.0, 1.0, 0.0); }\n")
    until(lambda: len(desktop.find((0, 255, 0))) > 100_000 and not len(desktop.find(ERROR, within=16)))
    shader.write_text(text)
    until(lambda: desktop.change_from(before) < 2)


def test_a_resize_holds_and_brings_the_panels_and_a_screenshot_has_the_new_size(desktop):
    start = desktop.handle()
    desktop.do(f"windowmove {desktop.window} 20 40 windowsize --sync {desktop.window} 720 410")
    until(lambda: desktop.picture()[40:60, 380:400, 2].min() > 100 > desktop.picture()[-20:, -20:].max())
    (desktop.folder / "proc-0001.png").write_text("precious")
    desktop.do("key p")
    until((desktop.folder / "proc-0002.png").exists)
    saved = np.asarray(Image.open(desktop.folder / "proc-0002.png"), float)
    assert saved.shape == (410 - 2 * 33, 720 - 318, 3)
    assert np.abs(saved[:280] - desktop.picture()[33:313, :402]).mean() < 8
    assert (desktop.folder / "proc-0001.png").read_text() == "precious"
    rows = desktop.picture()[155:230, 410:]
    desktop.do(f"mousemove --window {desktop.window} 560 139 click 1")  # on the sun's heading, with no hover
    until(lambda: np.abs(desktop.picture()[155:230, 410:] - rows).mean() > 5)
    desktop.do(f"windowsize --sync {desktop.window} 400 300")
    until(lambda: desktop.picture()[:20, :, 2].min() > 100 and desktop.has_handle_at(start))


def test_a_dragged_point_is_undone_redone_saved_and_found_again_on_a_hidpi_screen(desktop, tmp_path):
    start = desktop.handle()
    end = start - (70, 30)
    desktop.drag(1, start, end)
    until(lambda: desktop.has_handle_at(end) and desktop.is_unsaved())
    desktop.do(
        "keydown ctrl sleep 0.3 keydown --delay 0 z keyup --delay 0 ctrl keyup z"
    )  # Ctrl goes up first
    until(lambda: desktop.has_handle_at(start) and not desktop.is_unsaved())
    desktop.do("key ctrl+shift+z")
    until(lambda: desktop.has_handle_at(end) and desktop.is_unsaved())
    bright = desktop.picture()[:20].mean()
    desktop.do("key Escape Escape")  # the selection, then the question
    until(lambda: desktop.picture()[:20].mean() < 0.8 * bright)
    desktop.do("key Escape")
    until(lambda: desktop.picture()[:20].mean() > 0.9 * bright)
    desktop.do("key ctrl+s")
    until(lambda: not desktop.is_unsaved())
    saved = (desktop.folder / "scene.toml").read_text()
    point = tomllib.loads(saved)["cloud"][0]["points"][0]
    assert saved == SCENE.replace("[0, 0, 2600]", str(point))
    assert point[0] < -900 and point[1] == 0 and point[2] > 2900
    desktop.do("key ctrl+z")
    until(lambda: desktop.has_handle_at(start))

    desktop.do(f"windowminimize {desktop.window}")  # so that it rests
    try:
        with running(tmp_path, 192, saved) as sharp:
            assert sharp.picture().shape == (600, 800, 3)
            assert sharp.picture()[:40, -40:, 2].min() > 100
            assert sharp.find(HANDLE).mean(axis=0) == pytest.approx(2 * end, abs=3)
            assert np.ptp(sharp.find(HANDLE)[:, 0]) > 11  # twice as wide as well
            sharp.drag(1, 2 * end, 2 * start)
            until(lambda: sharp.has_handle_at(2 * start))
            sharp.do("key ctrl+z Escape Escape")
            assert sharp.viewer.wait(PATIENCE_S) == 0
            assert "Traceback" not in sharp.log.read_text()
    finally:
        desktop.do(f"windowactivate --sync {desktop.window}")
