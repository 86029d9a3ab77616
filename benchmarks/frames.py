"""Frame times in yardsticks: python benchmarks/frames.py [SCENE ...]

A yardstick is the time of ../shared/tools/yardstick.py at the same size, in the same process. The
camera moves between frames, and reading the frame back is included.
"""

import resource
import runpy
import statistics
import sys
import time
from pathlib import Path

import proc
from proc.gl.diagnosis import driver_report

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"
CASES = (("interactive", (640, 360), 20), ("high", (1280, 720), 3), ("final", (1280, 720), 1))


def seconds(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def moving(name):
    """Return the scene, with a short flight if it has none."""
    scene = proc.load_scene(name)
    if scene.duration:
        return scene
    still = scene.camera.at(0)
    ends = enumerate([still.position, 0.8 * still.position + 0.2 * still.look_at])
    path = [{"time": 10 * index, "position": position, "look_at": still.look_at} for index, position in ends]
    return proc.load_scene(name, {"camera": {"fov": still.fov, "path": path}})


def main():
    yardstick = runpy.run_path(str(SHARED / "tools" / "yardstick.py"))["yardstick_seconds"]
    print(driver_report()["driver"])
    print(
        "| Scene | " + " | ".join(f"{quality} {w} x {h}" for quality, (w, h), _ in CASES) + " | First frame |"
    )
    print("|---|" + "---|" * (len(CASES) + 1))
    for name in sys.argv[1:] or ["alpine", "cumulus", "island", SHARED / "data/files/st_helens_points.csv"]:
        scene, cells, first = moving(name), [], {}
        for quality, size, frames in CASES:
            unit = yardstick(*size)
            with proc.Renderer(size, quality) as renderer:
                first[quality] = seconds(renderer.render, scene)
                times = [seconds(renderer.render, scene, scene.duration * k / frames) for k in range(frames)]
            cells.append(f"{statistics.median(times) / unit:.1f} ({statistics.median(times):.2f} s)")
        print(f"| {Path(name).stem} | {' | '.join(cells)} | {first['high']:.1f} s |", flush=True)
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB")


if __name__ == "__main__":
    main()
