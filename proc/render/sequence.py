"""The work of `proc render`: which moments of a scene go into which files."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from proc import cluster, progress
from proc.checks import finite_number, positive_number, whole_number
from proc.errors import InputError, suggestion
from proc.io import video
from proc.io.atomic import check_writable, replacing, together
from proc.io.contents import counted
from proc.render import frame
from proc.render.journal import Journal, fingerprint
from proc.render.painter import Painter
from proc.render.quality import quality_named
from proc.render.renderer import checked_size, checked_time, is_map
from proc.render.studio import Size
from proc.scene import Scene
from proc.scene.building import built
from proc.scene.description import Description
from proc.scene.document import Document
from proc.scene.loading import opened
from proc.scene.validation import validated

MAX_FRAMES = 100_000
_FPS = 24.0
_SIZES = {"perspective": (1280, 720), "panorama": (2048, 1024), "cube": (1024, 1024)}

_log = logging.getLogger("proc")


@dataclass(frozen=True)
class Job:
    """The arguments of `proc render`, by the names of its flags."""

    source: str
    output: Path
    size: Size | None
    quality: str
    time: float = 0.0
    frames: int | None = None
    fps: float | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    projection: str = "perspective"
    style: str | None = None

    @property
    def is_video(self) -> bool:
        return self.output.suffix.lower() in video.SUFFIXES


def run(job: Job) -> str:
    """Do the job, and return a line that tells what was written."""
    size, rate = _checked(job)
    with closing(
        Painter(size, job.quality, job.projection, ".png" if job.is_video else job.output.suffix)
    ) as painter:
        names = [job.output] if job.is_video else frame_paths(job.output, job.frames)
        files = [painter.files(name) for name in names]
        check_writable(files[0][0])
        document = opened(job.source, job.overrides)
        description = validated(document)
        if is_map(job.style, description.map is not None and job.projection == "perspective"):
            return _map(job, size, description, document)
        if not cluster.in_use():
            painter.open()  # a missing driver shows before a long fit
        scene = painter.scene = built(description, document)
        for path in (path for paths in files for path in paths if path.exists()):
            check_writable(path, scene.files)
        times = list(map(checked_time, frame_times(job.frames or 1, job.time, job.fps, scene.duration)))
        if job.frames is None:
            _draw(painter, times, files, None)
        else:
            _sequence(job, painter, times, files, size, rate)
    if job.is_video:
        return f"Wrote {job.output}: {counted(len(times), 'frame')} at {rate:g} a second"
    first, last = files[0][0], files[-1][-1]
    return f"Wrote {first}" + f" to {last}" * (last != first) + f": {len(times)} frames" * (len(times) > 1)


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


def _checked(job: Job) -> tuple[Size, float]:
    """Refuse what can be refused before any long work. Return the size, and the rate of a video."""
    if job.projection not in _SIZES:
        raise InputError(f'There is no projection "{job.projection}". {suggestion(job.projection, _SIZES)}')
    size = checked_size(job.size or _SIZES[job.projection], job.projection)
    frame.check_name(job.output, size, (*frame.SUFFIXES, *video.SUFFIXES))
    quality_named(job.quality)
    finite_number("--time", job.time)
    rate = positive_number("--fps", _FPS if job.fps is None else job.fps)
    if job.frames is not None:
        whole_number("--frames", job.frames, 1, MAX_FRAMES)
    if job.is_video:
        if job.frames is None:
            raise InputError(f"{job.output}: a video needs a number of frames, as in --frames 120.")
        if job.projection == "cube":
            raise InputError(f"{job.output}: a video has one picture a frame. Try --projection panorama.")
        video.check_video(job.output, size, job.frames, rate)
    return size, rate


def _map(job: Job, size: Size, description: Description, document: Document) -> str:
    """A map needs neither OpenGL nor the scene's clouds."""
    from proc.render.map import map_strips, true_land  # late: few need its fonts and contours

    if job.frames is not None or job.projection != "perspective":
        raise InputError("A map takes neither --frames nor --projection. For those, give --style photo.")
    land = true_land(description, document)
    check_writable(job.output, (document.path, *land.files))
    with progress.task("Drawing the map", size[0] * size[1]) as advance:
        frame.write(job.output, size, map_strips(description, land, size, advance))
    return f"Wrote {job.output}"


def _sequence(
    job: Job, painter: Painter, times: list[float], files: list[list[Path]], size: Size, rate: float
) -> None:
    """A video's frames wait in the journal's folder until all are drawn."""
    _warn_if_underground(painter.scene, times)
    journal = Journal(job.output, fingerprint(painter.scene, (size, job.quality, job.projection, times)))
    finished = False
    try:
        if job.is_video:
            files = [[journal.folder / f"{journal.mark}_{index}.png"] for index in range(len(times))]
        _draw(painter, times, files, journal)
        if job.is_video:
            video.write_video(job.output, (np.asarray(Image.open(path)) for (path,) in files), size, rate)
        elif (stale := painter.files(frame_paths(job.output, len(times) + 1)[-1])[0]).exists():
            _log.warning("%s and any after it are left from another sequence.", stale)
        finished = True
    finally:
        journal.close(finished=finished)


def _draw(painter: Painter, times: list[float], files: list[list[Path]], journal: Journal | None) -> None:
    due = [index for index, paths in enumerate(files) if not (journal and journal.has(index, paths))]
    if len(due) < len(files):
        _log.info("Resuming: %s of %s are done.", len(files) - len(due), counted(len(files), "frame"))
    drawn = cluster.mapped(painter, [times[index] for index in due]) if cluster.in_use() else None
    with progress.task("Frames", len(due)) if journal else nullcontext() as advance:
        for index in due:
            if drawn is None:
                painter.write(times[index], files[index])
            else:
                _store(files[index], next(drawn))
            if journal and advance:
                journal.add(index, files[index])
                advance(1)


def _store(paths: Sequence[Path], contents: Sequence[bytes]) -> None:
    with together():
        for path, content in zip(paths, contents, strict=True):
            with replacing(path) as file:
                file.write(content)


def _warn_if_underground(scene: Scene, times: list[float]) -> None:
    if scene.terrain is not None and scene.duration:
        some = times[:: 1 + len(times) // 2000]
        places = np.array([scene.camera.at(time).position for time in some])
        under = places[:, 2] < scene.terrain.height(places[:, :2])
        if under.any():
            _log.warning(
                "At %.1f s the camera is under the ground. Add a higher key there.", some[under.argmax()]
            )
