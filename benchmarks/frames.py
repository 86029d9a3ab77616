"""Frames in yardsticks: python benchmarks/frames.py [interactive] [growth] [high] [final] [SCENE ...]

A yardstick is the time of ../shared/tools/yardstick.py at the same size, in the same process. Camera and
clouds move, and reading the frame back is included.
"""

import resource
import runpy
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import proc
from proc.bundled import SCENES
from proc.gl.diagnosis import driver_report
from proc.render.timing import RATE, moving

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"
SMALL, LARGE = (640, 360), (1280, 720)
WARM_UP, FRAMES = 4, 72

yardstick = runpy.run_path(str(SHARED / "tools" / "yardstick.py"))["yardstick_seconds"]


def timed(scene, size, quality, warm_up, frames):
    """Return the yardsticks of each frame after the first few, the last frame, and its time.

    A shared machine changes its pace within seconds, so the yardstick is taken again about every second.
    """
    times, units, since = [], [], float("inf")
    with proc.Renderer(size, quality) as renderer:
        for index in range(warm_up + frames):
            if index >= warm_up and since > 1:
                units.append((index - warm_up - 0.5, yardstick(*size, 5)))
                since = 0.0
            start = time.perf_counter()
            frame = renderer.render(scene, index / RATE)
            times.append(time.perf_counter() - start)
            since += times[-1]
    units.append((frames - 0.5, yardstick(*size, 5)))
    return times[warm_up:] / np.interp(range(frames), *zip(*units, strict=True)), frame, index / RATE


def interactive(names):
    print("| Scene | Median | 95th percentile | PSNR against `final`, dB |\n|---|---|---|---|")
    for name in names:
        scene = moving(proc.load_scene(name))
        times, frame, moment = timed(scene, SMALL, "interactive", WARM_UP, FRAMES)
        with proc.Renderer(SMALL, "final") as renderer:
            error = frame.image - renderer.render(scene, moment).image.astype(float)
        psnr = 10 * np.log10(255**2 / np.mean(error**2))
        print(
            f"| {name} | {np.median(times):.2f} | {np.quantile(times, 0.95):.2f} | {psnr:.1f} |", flush=True
        )


def growth(names):
    """The same land from few and from many points, and one heap of cloud likewise."""
    random, land = np.random.default_rng(0), proc.load_scene("alpine").terrain.height

    def terrain(count, folder):
        places = random.uniform(-6000, 6000, (count, 2))
        np.savetxt(
            folder / "land.csv",
            np.column_stack([places, land(places)]),
            "%.2f",
            ",",
            header="x,y,z",
            comments="",
        )
        return "alpine", {"terrain": {"source": folder / "land.csv"}}

    def cloud(count, folder):
        points = random.uniform(-1, 1, (count, 3)) * (1200, 600, 600) + (0, 0, 2300)
        return "cumulus", {"cloud.0": {"points": points, "radius": 1100 / count ** (1 / 3)}}

    print("| Points | Few | Many | Ratio |\n|---|---|---|---|")
    for make, counts in (terrain, (1000, 1_000_000)), (cloud, (10, 2000)):
        medians = []
        for count in counts:
            with tempfile.TemporaryDirectory() as folder:
                scene = moving(proc.load_scene(*make(count, Path(folder))))
            medians.append(np.median(timed(scene, SMALL, "interactive", WARM_UP, 36)[0]))
        few, many = medians
        print(
            f"| {make.__name__}, {counts[0]:,} to {counts[1]:,} | {few:.2f} | {many:.2f} | {many / few:.2f} |"
        )


def offline(quality, names):
    print(f"| Scene | `{quality}` |\n|---|---|")
    for name in names:
        times = timed(moving(proc.load_scene(name)), LARGE, quality, 1, 3 if quality == "high" else 1)[0]
        print(f"| {Path(name).stem} | {np.median(times):.1f} |", flush=True)
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB")


PARTS = {
    "interactive": interactive,
    "growth": growth,
    "high": lambda names: offline("high", names),
    "final": lambda names: offline("final", names),
}

if __name__ == "__main__":
    print(driver_report()["driver"], f"\nA yardstick at 640 x 360 is {1e3 * yardstick(*SMALL):.0f} ms.")
    scenes = [word for word in sys.argv[1:] if word not in PARTS]
    for part in [word for word in sys.argv[1:] if word in PARTS] or PARTS:
        PARTS[part](scenes or sorted(path.stem for path in SCENES.glob("*.toml")))
