"""The viewer in a real window, on a virtual screen, with real mouse and key events."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import Image, ImageGrab

SCENE = """version = 1
[terrain.noise]
relief = 1500
[[cloud]]
points = [[0, 0, 2600]]
radius = 600
[camera]
position = [0, -6000, 2400]
look_at = [0, 0, 1700]
"""
PATIENCE_S = 180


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
        self.dpi = dpi

    def open(self):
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
        (self.folder / "scene.toml").write_text(SCENE)
        command = [sys.executable, "-m", "proc", "view", "scene.toml", "--size", "400x300"]
        self.viewer = subprocess.Popen(
            command, cwd=self.folder, env=self.env, stderr=subprocess.PIPE, text=True
        )
        self.processes.append(self.viewer)
        self.window = until(self.shown)
        self.do(f"windowactivate --sync {self.window}")
        until(lambda: self.picture().std() > 20)

    def do(self, words):
        assert self.viewer.poll() is None, self.viewer.stderr.read()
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

    def drag(self, button):
        self.do(f"mousemove --window {self.window} 250 150 mousedown {button} sleep 0.1")
        self.do(f"mousemove --window {self.window} 360 200 sleep 0.1 mouseup {button}")

    def close(self):
        for process in reversed(self.processes):
            process.terminate()
            process.communicate()


def running(folder, dpi):
    desktop = Desktop(folder, dpi)
    try:
        desktop.open()
        yield desktop
    finally:
        desktop.close()


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    yield from running(tmp_path_factory.mktemp("viewer"), 96)


@pytest.fixture
def sharp_desktop(tmp_path):
    yield from running(tmp_path, 192)


@pytest.mark.parametrize(
    "action",
    [1, 3, "click --repeat 5 4", "keydown e sleep 1 keyup e", "keydown Right sleep 2 keyup Right", "key h"],
    ids=["orbit", "pan", "zoom", "fly", "sun", "help"],
)
def test_input_changes_the_picture_and_can_be_undone(desktop, action):
    desktop.do(f"mousemove --window {desktop.window} 250 150")
    before = desktop.picture()
    desktop.drag(action) if isinstance(action, int) else desktop.do(action)
    until(lambda: desktop.change_from(before) > 5)
    desktop.do("key h" if action == "key h" else "key r")
    until(lambda: desktop.change_from(before) < 2)


def test_it_comes_back_from_being_minimised(desktop):
    before = desktop.picture()
    desktop.do(f"windowminimize {desktop.window}")
    until(lambda: not desktop.shown())
    desktop.do(f"windowactivate --sync {desktop.window}")
    until(lambda: desktop.shown() and desktop.change_from(before) < 2)


def test_a_resize_holds_and_a_screenshot_has_the_new_size(desktop):
    desktop.do(f"windowmove {desktop.window} 20 40 windowsize --sync {desktop.window} 900 500")
    until(lambda: desktop.picture()[:40, -40:, 2].min() > 120)  # sky in the new corner
    (desktop.folder / "proc-0001.png").write_text("precious")
    desktop.do("key p")
    until((desktop.folder / "proc-0002.png").exists)
    saved = np.asarray(Image.open(desktop.folder / "proc-0002.png"), float)
    assert saved.shape == desktop.picture().shape == (500, 900, 3)
    assert np.abs(saved - desktop.picture())[:400, 300:].mean() < 8
    assert (desktop.folder / "proc-0001.png").read_text() == "precious"


def test_a_hidpi_screen_is_filled_and_escape_exits_cleanly(sharp_desktop):
    picture = sharp_desktop.picture()
    assert picture.shape == (600, 800, 3)
    assert picture[:40, -40:, 2].min() > 120
    assert picture[20:26, 20:400, 2].mean() < 110  # the help is twice as wide as well
    sharp_desktop.do("key Escape")
    assert sharp_desktop.viewer.wait(PATIENCE_S) == 0
    assert "Traceback" not in sharp_desktop.viewer.stderr.read()
