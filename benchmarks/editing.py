"""The editor's speed and endurance: python benchmarks/editing.py [drag] [start] [preview] [endure]

With no names it runs the first two. Times are in yardsticks: that of ../shared/tools/yardstick.py
at 640 x 360, in the same run. Linux only.
"""

import gc
import os
import runpy
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import proc
from proc.gl.context import Context
from proc.viewer import groups, preview
from proc.viewer.session import Session

ROOT = Path(__file__).resolve().parent.parent
SIZE = (640, 360)
WITH_PANELS = (958, 426)  # the window whose picture has that size
# The real command, which ends once its first frame is on the screen.
FIRST_FRAME = """
import os, sys, glfw
from proc.cli import main
swap = glfw.swap_buffers
glfw.swap_buffers = lambda window: (swap(window), glfw.poll_events(), os._exit(0))
sys.argv = ["proc", "view", "alpine", "--size", "640x360"]
main()
sys.exit("No frame was shown.")
"""
SMALL = """version = 1
[terrain]
points = [[0, 0, 1200], [-3000, -3000, 0], [3000, -3000, 0], [-3000, 3000, 300], [3000, 3000, 0]]
detail = {detail}
[water]
level = 100
[[cloud]]
points = [[900, 0, 2600], [1500, 0, 2500]]
radius = 400
[[cloud_layer]]
kind = "altocumulus"
[sky]
haze = {haze}
[camera]
position = [0, -7000, 1500]
look_at = [0, 0, 1600]
"""

Rig = runpy.run_path(str(ROOT / "tests/viewer/rig.py"))["Rig"]
clock = time.perf_counter


def many_points(folder):
    """Return overrides of alpine: a cloud of 50 points, and a terrain of 5,000 from a file."""
    random = np.random.default_rng(0)
    cloud = np.array([2300, 4300, 4300]) + random.normal(0, 1, (50, 3)) * (750, 350, 300)
    places = np.vstack([[0, 2200], random.uniform(-6000, 6000, (4999, 2))])
    rows = np.column_stack([places, proc.load_scene("alpine").terrain.height(places)])
    np.savetxt(folder / "survey.csv", rows, "%.1f", ",", header="x,y,z", comments="")
    return {"cloud.0": {"points": cloud.round(), "radius": 300}, "terrain": {"source": folder / "survey.csv"}}


def drag(unit, folder):
    """From the mouse's event until the window's frame, panels and all, shows the point there."""
    context = Context.headless()
    with context:
        rig = Rig(context, "alpine", WITH_PANELS, many_points(folder))
        rig.display.canvas.fixed_scale, session = 1.0, rig.session
        assert rig.display.canvas.size == SIZE
        for name, path in (("a cloud of 50", ("cloud", 0, "points")), ("a terrain of 5,000", groups.GROUND)):
            rig.work_until("high")
            group = next(
                each for each in groups.groups_of(session.state, session.scene, 0) if each.path == path
            )
            start, times = rig.pixel(group.place(int(group.rows[:, 2].argmax()))), []
            rig.move(start)
            rig.button(True)
            assert rig.editor.sculptor.selection()[0].path == path
            for step in range(2, 24):
                version, begun = rig.display.staging.version, clock()
                rig.move(start + step * np.array([1.5, -2.0]))
                while rig.display.staging.version == version:
                    session.worker.running.done.wait()
                    rig.frame()
                context.gl.finish()
                times.append((clock() - begun) / unit)
            rig.button(False)
            rig.settle()
            print(f"Dragging a point of {name}: median {statistics.median(times):.1f}, ", end="")
            print(f"95th percentile {np.quantile(times, 0.95):.1f} (target 8)", flush=True)
        rig.close()
    context.release()


def previews(unit, folder):
    """How much of what a refit does to the ground the preview of a drag misses."""
    random = np.random.default_rng(1)
    for name, overrides in (("alpine's", {}), ("5,000", many_points(folder))):
        session, misses = Session(proc.load_scene("alpine", overrides)), []
        first, scene = session.state, session.scene
        before = groups.ground_of(first, scene)
        spacing = 12000 / (len(before.rows) + sum(len(line.rows) for line in before.lines)) ** 0.5
        for index in random.choice(np.flatnonzero(np.abs(before.rows[:, :2]).max(axis=1) < 4000), 6):
            row = before.rows[index] + spacing * np.array([*random.normal(0, 0.1, 2), 0.4])
            session.history.change(groups.moved(first, before, int(index), row.tolist()), "move")
            session.advance(wait_s=600)
            delta = preview.difference(scene.terrain.height, before, groups.ground_of(session.state, scene))
            around = row[:2] + spacing * random.uniform(-1, 1, (2000, 2))
            change = session.scene.terrain.height(around) - scene.terrain.height(around)
            misses.append(np.sqrt(np.mean((change - delta(around)) ** 2)) / (0.4 * spacing))
        print(f"Preview among {name} points: rms error {np.median(misses):.0%} of the lift", flush=True)


def start(unit, folder):
    screen = ["Xvfb", "-displayfd", "1", "-screen", "0", "800x600x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            display = {"DISPLAY": f":{server.stdout.readline().strip()}", "XDG_SESSION_TYPE": "x11"}
            env, times = os.environ | display, []
            env.pop("PYTHONDONTWRITEBYTECODE", None)
            for _ in range(4):  # the first warms the caches: Python's, numba's and the driver's
                begun = clock()
                subprocess.run([sys.executable, "-c", FIRST_FRAME], env=env, check=True)
                times.append((clock() - begun) / unit)
        finally:
            server.terminate()
    print(f"`proc view alpine` to its first frame: {statistics.median(times[1:]):.0f} (target 100)")


def endure(unit, folder):
    """1,000 frames with 100 each of edits, reloads and resizes, in rounds that end as they began."""
    path, size = folder / "scene.toml", (240, 160)
    path.write_text(SMALL.format(haze=1, detail=1))
    context = Context.headless()
    with context:
        rig = Rig(context, path, size)
        for turn in range(1, 101):
            rig.resize((size[0] - 10 * (turn % 7 + 1), size[1] - turn % 5))
            rig.drag(rig.pixel([0, 0, 1200] if turn % 4 == 1 else [900, 0, 2600]), (5 + turn % 9, -10))
            assert rig.session.unsaved
            rig.settle()
            rig.keys("ctrl+z")
            path.write_text(SMALL.format(haze=1 + turn / 100, detail=1 + turn // 10 % 2 / 10))
            rig.session.reload()
            rig.resize(size)
            rig.settle()
            assert not rig.editor.errors and rig.session.scene.haze == 1 + turn / 100
            if turn % 20 == 0:
                rig.work_until("high")
                rig.display.work(lambda: None)
                gc.collect()
                pages = int(Path("/proc/self/statm").read_text().split()[1])
                megabytes, objects = pages * os.sysconf("SC_PAGE_SIZE") / 1e6, rig.gl_objects(50_000)
                counts = f"{sum(objects.values())} GL objects, {megabytes:.0f} MB"
                print(f"After {turn} rounds and {rig.frames:,} frames: {counts}", flush=True)
        rig.close()
    context.release()


def main():
    unit = runpy.run_path(str(ROOT.parent / "shared/tools/yardstick.py"))["yardstick_seconds"](*SIZE)
    print(f"A yardstick is {1e3 * unit:.1f} ms")
    parts = {"drag": drag, "preview": previews, "start": start, "endure": endure}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or ("drag", "start"):
            parts[name](unit, Path(folder))


if __name__ == "__main__":
    main()
