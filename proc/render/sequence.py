"""The work of `proc render`: which moments of a scene go into which files."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc import cluster, progress
from proc.checks import finite_number, positive_number, whole_number
from proc.errors import InputError
from proc.io import picture, video
from proc.io.atomic import check_writable
from proc.io.contents import counted
from proc.render.quality import quality_named
from proc.render.renderer import MAX_SIDE, Renderer
from proc.scene import Scene, load_scene

MAX_FRAMES = 100_000
_FPS = 24.0


@dataclass(frozen=True)
class Job:
    """The arguments of `proc render`, by the names of its flags."""

    source: str
    output: Path
    size: tuple[int, int]
    quality: str
    time: float = 0.0
    frames: int | None = None
    fps: float | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)


def run(job: Job) -> str:
    """Do the job, and return a line that tells what was written."""
    is_video, rate = _checked(job)
    count = job.frames or 1
    paths = [job.output] if is_video else frame_paths(job.output, job.frames)
    check_writable(paths[0])
    with closing(_Painter(job.size, job.quality)) as painter:
        if not cluster.in_use():
            painter.open()  # a missing driver shows before a long fit
        scene = load_scene(job.source, job.overrides)
        for path in filter(Path.exists, paths):
            check_writable(path, scene.files)
        painter.scene = replace(scene, points=None)  # which would only weigh on the way to a worker
        images = cluster.mapped(painter, frame_times(count, job.time, job.fps, scene.duration))
        images = images if job.frames is None else _counted(images, count)
        if is_video:
            video.write_video(job.output, images, job.size, rate)
            return f"Wrote {job.output}: {counted(count, 'frame')} at {rate:g} a second"
        for path, image in zip(paths, images, strict=True):
            picture.write_picture(path, image)
    return f"Wrote {paths[0]}" + (f" to {paths[-1]}: {count} frames" if count > 1 else "")


def frame_paths(output: Path, frames: int | None) -> list[Path]:
    """Return `output` itself or, for a sequence, its name with _0000, _0001 and so on."""
    if frames is None:
        return [output]
    digits = max(4, len(str(frames - 1)))
    return [output.with_stem(f"{output.stem}_{index:0{digits}}") for index in range(frames)]


def frame_times(count: int, start: float, fps: float | None, end: float) -> list[float]:
    """Without a rate, the frames span what is left of a camera path that runs until `end`."""
    spans_path = fps is None and end > max(start, 0) and count > 1
    step = (end - start) / (count - 1) if spans_path else 1 / (fps or _FPS)
    return [start + index * step for index in range(count)]


def _checked(job: Job) -> tuple[bool, float]:
    """Refuse what can be refused before any long work. Return whether it is a video, and its rate."""
    suffix, suffixes = job.output.suffix.lower(), (*picture.SUFFIXES, *video.SUFFIXES)
    if suffix not in suffixes:
        raise InputError(f"{job.output}: the name must end in one of {', '.join(suffixes)}.")
    for name, side in zip(("The width", "The height"), job.size, strict=True):
        whole_number(name, side, 1, MAX_SIDE)
    quality_named(job.quality)
    finite_number("--time", job.time)
    rate = positive_number("--fps", _FPS if job.fps is None else job.fps)
    if job.frames is not None:
        whole_number("--frames", job.frames, 1, MAX_FRAMES)
    if suffix in video.SUFFIXES:
        if job.frames is None:
            raise InputError(f"{job.output}: a video needs a number of frames, as in --frames 120.")
        video.check_video(job.output, job.size, job.frames, rate)
    return suffix in video.SUFFIXES, rate


def _counted(images: Iterator[NDArray[np.uint8]], count: int) -> Iterator[NDArray[np.uint8]]:
    with progress.task("Frames", count) as advance:
        for image in images:
            yield image
            advance(1)


class _Painter:
    """Draws moments of one scene. Each process that it is sent to opens a renderer of its own."""

    _opening = threading.Lock()
    scene: Scene

    def __init__(self, size: tuple[int, int], quality: str) -> None:
        self._size, self._quality = size, quality
        self._renderer: Renderer | None = None

    def open(self) -> Renderer:
        with self._opening:
            self._renderer = self._renderer or Renderer(self._size, self._quality)
            return self._renderer

    def __call__(self, time: float) -> NDArray[np.uint8]:
        return self.open().render(self.scene, time, cut=True).image

    def close(self) -> None:
        if self._renderer is not None:
            self._renderer.close()
