"""`proc bench`."""

from typing import Annotated

import typer

from proc.cli.reading import flag
from proc.cli.render import Size
from proc.cli.settings import Input, Settings, frame_size, overrides

_FRAMES = {"interactive": 48, "high": 3}


def bench(
    source: Input = "alpine",
    size: Size = "640x360",
    quality: Annotated[str, typer.Option(metavar="NAME", help="interactive, high or final.")] = "interactive",
    frames: Annotated[int | None, flag("frames", "N", "How many to time; by default 48, 3 or 1.")] = None,
    settings: Settings = None,
) -> None:
    """Time each pass of a frame, with camera and clouds moving, in milliseconds and yardsticks."""
    pixels, changes = frame_size(size), overrides(settings, {})
    from proc.render.timing import report, timed
    from proc.scene import load_scene

    count = _FRAMES.get(quality, 1) if frames is None else frames
    timing = timed(load_scene(source, changes), pixels, quality, count)
    typer.echo(f"{source} at {pixels[0]} x {pixels[1]}, {quality}, on {timing.driver}\n")
    typer.echo("\n".join(report(timing)))
