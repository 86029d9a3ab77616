"""`proc render` and `proc view`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from proc import progress
from proc.cli import reading
from proc.cli.console import say
from proc.cli.reading import flag
from proc.cli.settings import frame_size, setting

Input = Annotated[
    str, typer.Argument(metavar="INPUT", help="A scene file, a bundled scene, a point file or a raster.")
]
Size = Annotated[str, typer.Option("--size", metavar="WxH", help="In pixels.")]
Settings = Annotated[
    list[str] | None, flag("set", "KEY=VALUE", "Replace a key of the scene, as in sun.elevation=10.")
]


def render(
    source: Input,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT", help=".png, .jpg or .webp.")],
    size: Size = "1280x720",
    quality: Annotated[str, typer.Option(metavar="NAME", help="interactive, high or final.")] = "high",
    time: Annotated[
        float, typer.Option(metavar="S", help="The moment to draw, or of the first frame.")
    ] = 0.0,
    frames: Annotated[
        int | None, flag("frames", "N", "Write OUT_0000 and on. They span the camera path, if there is one.")
    ] = None,
    fps: Annotated[float | None, flag("fps", "RATE", "Step the frames at this rate instead.")] = None,
    settings: Settings = None,
    columns: reading.Columns = None,
    crs: reading.Crs = None,
    units: reading.Units = None,
    heights: reading.Heights = None,
    cell: reading.Cell = None,
) -> None:
    """Draw a scene, or the land in a data file, to a picture. Needs no display."""
    overrides = _overrides(settings, reading.given(locals()))
    from proc.io.atomic import check_writable
    from proc.io.picture import check_picture_name, write_picture
    from proc.render import Renderer
    from proc.render.sequence import frame_paths, frame_times
    from proc.scene import load_scene

    check_picture_name(output)
    paths = frame_paths(output, frames)
    check_writable(paths[0])
    with Renderer(frame_size(size), quality) as renderer:
        scene = load_scene(source, overrides)
        times = frame_times(len(paths), time, fps, scene.duration)
        for path in filter(Path.exists, paths):
            check_writable(path, scene.files)
        if frames is None:
            write_picture(output, renderer.render(scene, time).image)
        else:
            with progress.task("Frames", frames) as advance:
                for path, moment in zip(paths, times, strict=True):
                    write_picture(path, renderer.render(scene, moment).image)
                    advance(1)
    say(f"Wrote {paths[0]}" + (f" to {paths[-1]}: {len(paths)} frames" if len(paths) > 1 else ""))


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
    overrides = _overrides(settings, reading.given(locals()))
    from proc.scene import load_scene
    from proc.viewer.window import opened

    with opened(f"proc: {Path(source).name}", frame_size(size)) as (window, context):
        from proc.viewer.app import Viewer  # once glfw is known to load

        Viewer(window, context, load_scene(source, overrides)).run()


def _overrides(settings: list[str] | None, read: dict[str, Any]) -> dict[str, Any]:
    return {f"terrain.read.{key}": value for key, value in read.items()} | dict(map(setting, settings or []))
