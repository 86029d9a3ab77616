"""`proc render` and `proc view`."""

from pathlib import Path
from typing import Annotated

import typer

from proc.cli import reading
from proc.cli.console import say
from proc.cli.reading import flag
from proc.cli.settings import Input, Scheduler, Settings, Workers, frame_size, overrides

Size = Annotated[str, typer.Option("--size", metavar="WxH", help="In pixels.")]


def render(
    source: Input,
    output: Annotated[
        Path,
        typer.Option(
            "-o",
            "--output",
            metavar="OUT",
            help=".png, .jpg, .webp, .exr or .hdr; with --frames, .mp4 or .gif too.",
        ),
    ],
    size: Annotated[str | None, flag("size", "WxH", "In pixels; by default 1280x720.")] = None,
    quality: Annotated[str, typer.Option(metavar="NAME", help="interactive, high or final.")] = "high",
    time: Annotated[
        float, typer.Option(metavar="S", help="The moment to draw, or of the first frame.")
    ] = 0.0,
    frames: Annotated[
        int | None,
        flag(
            "frames", "N", "Write a video, or OUT_0000 and on, over the camera path. It resumes if run again."
        ),
    ] = None,
    fps: Annotated[
        float | None,
        flag("fps", "RATE", "Step the frames at this rate instead. A video plays at it, or else at 24."),
    ] = None,
    projection: Annotated[
        str, flag("projection", "NAME", "perspective, panorama (2048x1024) or cube (six of 1024x1024).")
    ] = "perspective",
    style: Annotated[
        str | None, flag("style", "NAME", "photo, or map: the default for a scene with [map].")
    ] = None,
    settings: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    columns: reading.Columns = None,
    crs: reading.Crs = None,
    units: reading.Units = None,
    heights: reading.Heights = None,
    cell: reading.Cell = None,
) -> None:
    """Draw a scene, or the land in a data file, to pictures or a video. Needs no display."""
    changes = overrides(settings, reading.given(locals()))
    from proc import cluster
    from proc.render.sequence import Job, run

    with cluster.using(workers, scheduler):
        pixels = None if size is None else frame_size(size)
        say(run(Job(source, output, pixels, quality, time, frames, fps, changes, projection, style)))


def view(
    source: Input,
    size: Size = "1280x720",
    settings: Settings = None,
    columns: reading.Columns = None,
    crs: reading.Crs = None,
    units: reading.Units = None,
    heights: reading.Heights = None,
    cell: reading.Cell = None,
) -> None:
    """Explore a scene, or the land in a data file, in a window."""
    changes = overrides(settings, reading.given(locals()))
    from proc.viewer.launch import launch

    launch(source, changes, frame_size(size))
