"""How long frames take, whole and pass by pass."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from statistics import median
from typing import Any

import numpy as np

from proc import progress
from proc.checks import whole_number
from proc.gl.context import Context
from proc.gl.program import Program
from proc.gl.textures import Target, texture
from proc.render.renderer import checked_size
from proc.render.studio import Size, Studio
from proc.scene import Scene
from proc.scene.camera import Camera, CameraPath

RATE = 24  # frames a second of the motion
MAX_FRAMES = 10_000

_BREEZE = np.array([8.0, 3.0, 0.0])  # metres a second
_FLIGHT_S = 10.0
_YARDSTICK_VOXELS = (96, 96, 96)
_PREPARING = "preparing"

Clock = Callable[[], float]


@dataclass(frozen=True)
class Timing:
    """All in seconds."""

    driver: str
    yardstick: float
    first: float  # the frame that compiles shaders and fills caches
    frames: list[float]
    passes: dict[str, float]  # means, from frames of their own: waiting for each pass slows the whole


class _Watched(Context):
    """While `laps` is a dict, time goes to the pass whose program was last asked for."""

    laps: dict[str, float] | None = None
    clock: Clock
    _running = (_PREPARING, 0.0)

    def program(self, shader: str, generated: Mapping[str, str] | None = None) -> Program:
        self.lap(PurePosixPath(shader).stem)
        return super().program(shader, generated)

    def lap(self, name: str) -> None:
        if self.laps is not None and name != self._running[0]:
            self.gl.finish()
            now = self.clock()
            self.laps[self._running[0]] += now - self._running[1]
            self._running = name, now

    def watch(self) -> dict[str, float]:
        self.laps, self._running = defaultdict(float), (_PREPARING, self.clock())
        return self.laps


def moving(scene: Scene) -> Scene:
    """Return the scene with a breeze and a slow flight forward, unless it has its own."""
    wind, path = scene.wind if scene.wind.any() else _BREEZE / scene.scale, scene.camera
    if path.end == path.start:
        still = path.at(0.0)
        step = 0.1 * (still.look_at - still.position) * (1, 1, 0) + 0.03 * still.axes[0] * _reach(still)
        path = CameraPath([0.0, _FLIGHT_S], [still, replace(still, position=still.position + step)])
    return replace(scene, wind=wind, camera=path)


def _reach(camera: Camera) -> float:
    return float(np.linalg.norm(camera.look_at - camera.position))


def timed(scene: Scene, size: Size, quality: str, frames: int, clock: Clock = time.perf_counter) -> Timing:
    """Draw `frames` frames twice over, with camera and clouds moving, and read each back."""
    size, frames = checked_size(size), whole_number("frames", frames, 1, MAX_FRAMES)
    scene, studio = moving(scene), Studio(quality)
    context = studio.context = _Watched(studio.context.gl, headless=True)
    context.clock = clock
    warm_ups = 4 if quality == "interactive" else 0  # frames that build on others have passes of their own

    def drawn(advance: progress.Advance) -> Iterator[float]:
        for index in range(1 + warm_ups + 2 * frames):
            start = clock()
            for _ in studio.view(scene, scene.camera.start + index / RATE, size, lambda _: None, cut=False):
                context.lap(_PREPARING)
            yield clock() - start
            advance(1)

    try:
        with context, progress.task("Timing", 1 + warm_ups + 2 * frames) as advance:
            times = drawn(advance)
            first, *_ = (next(times) for _ in range(1 + warm_ups))
            unit = _yardstick(context, size, clock)
            whole = [next(times) for _ in range(frames)]
            laps = context.watch()
            for _ in times:
                pass
            passes = {name: seconds / frames for name, seconds in laps.items()}
            return Timing(context.gl.info["GL_RENDERER"], unit, first, whole, passes)
    finally:
        context.release()


def _yardstick(context: Context, size: Size, clock: Clock) -> float:
    voxels = np.random.default_rng(0).random((*_YARDSTICK_VOXELS, 4), np.float32)
    volume: Any = texture(context.gl, _YARDSTICK_VOXELS, 4, voxels, repeat=True)
    program, times = context.program("passes/yardstick.frag"), []
    with Target(context.gl, size, dtype="f1") as target:
        for _ in range(8):
            start = clock()
            program.draw(target.framebuffer, {"volume": volume, "size": size, "reads": 32})
            context.gl.finish()
            times.append(clock() - start)
    volume.release()
    return median(times[1:])


def report(timing: Timing) -> list[str]:
    """Return the lines of a Markdown table, ready to paste into a message."""

    def row(name: str, seconds: float) -> str:
        return f"| {name:<22} | {1e3 * seconds:>9.1f} | {seconds / timing.yardstick:>10.2f} |"

    return [
        f"| {'Pass':<22} | {'ms':>9} | {'Yardsticks':>10} |",
        f"|{'-' * 24}|{'-' * 10}:|{'-' * 11}:|",
        *(row(name, seconds) for name, seconds in sorted(timing.passes.items(), key=lambda item: -item[1])),
        row("frame, median", median(timing.frames)),
        row("frame, 95th percentile", float(np.quantile(timing.frames, 0.95))),
        row("first frame", timing.first),
        row("yardstick", timing.yardstick),
    ]
