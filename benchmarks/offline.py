"""Tiles, NaN, clipping and memory: python benchmarks/offline.py [scenes] [memory] [SCENE ...]

The tests check the same on one small scene. `memory` runs the command in new processes, at the largest size.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

import proc
from proc.bundled import SCENES
from proc.render import studio
from proc.scene.camera import Camera, direction

SIZE, GLIMPSE = (256, 200), (32, 18)
ARRAYS = ("image", "radiance", "depth", "cloud_alpha")
SKY = "version = 1\nsun.elevation = 30"


def cameras(scene):
    """Straight down and up, level and at the sun: from under the ground, through the clouds, to 30 km."""
    spot = scene.camera.at(0).look_at * [1, 1, 0]
    ground = scene.terrain.height(spot[None, :2])[0] if scene.terrain else 0.0
    aims = np.array([[0, 0, -1], [0, 0, 1], [1, 0, 0], direction(scene.sun.azimuth, scene.sun.elevation)])
    for height in ground - 300, ground, 0, 1500, 2500, 4000, 30_000:
        position = np.array([*spot[:2], height])
        yield from (Camera(position, position + 1000 * aim, 90.0) for aim in aims)


def is_sound(frame):
    light = np.dstack([frame.radiance, frame.cloud_alpha])
    return np.isfinite(light).all() and light.min() >= 0 and (frame.depth >= 0).all()


def scenes(names):
    print(
        "| Scene | Clipped | Pixels that tiles change | Cameras with a NaN | Inside cloud |\n"
        + "|---" * 5
        + "|"
    )
    with proc.Renderer(SIZE, "high") as renderer:
        for name in names:
            scene, renderer.size = proc.load_scene(name), SIZE
            whole = renderer.render(scene)
            with mock.patch.multiple(studio, _UNTILED=0, _TILE=(studio._GRAIN,) * 2):
                tiled = renderer.render(scene)
            changed = np.dstack([getattr(whole, part) != getattr(tiled, part) for part in ARRAYS]).any(axis=2)
            renderer.size, frames = GLIMPSE, []
            for camera in list(cameras(scene)):
                with mock.patch.object(scene.camera, "at", return_value=camera):  # which keeps the caches
                    frames.append(renderer.render(scene))
            print(
                f"| {Path(name).stem} | {(whole.image.max(axis=2) == 255).mean():.2%} | {changed.sum()} |",
                f"{sum(not is_sound(frame) for frame in frames)} of {len(frames)} |",
                f"{sum(frame.cloud_alpha.min() > 0.9 for frame in frames)} |",
                flush=True,
            )


def peak_gb(*arguments):
    process = subprocess.Popen(
        [sys.executable, "-m", "proc", "render", *map(str, arguments)], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"proc render {arguments} failed")
    return usage.ru_maxrss * 1024 / 1e9


def memory(names):
    """A scene draws three strips, after which nothing grows. Only the sky is quick enough for a square."""
    print("| Input | Size | File | Peak GB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        (sky := Path(folder, "sky.toml")).write_text(SKY)
        for source, size, suffix in (
            *((name, "16384x1152", ".exr") for name in names),
            (sky, "16384x16384", ".jpg"),
        ):
            flags = "--size", size, "--quality", "interactive", "--set", "camera.fov=9"
            peak = peak_gb(source, "-o", Path(folder, f"frame{suffix}"), *flags)
            print(f"| {Path(source).stem} | {size} | `{suffix}` | {peak:.2f} |", flush=True)


PARTS = {"scenes": scenes, "memory": memory}

if __name__ == "__main__":
    chosen = [word for word in sys.argv[1:] if word not in PARTS]
    for part in [word for word in sys.argv[1:] if word in PARTS] or PARTS:
        PARTS[part](chosen or sorted(path.stem for path in SCENES.glob("*.toml")))
