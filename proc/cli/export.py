"""`proc export`."""

from pathlib import Path
from typing import Annotated

import typer

from proc.cli import reading
from proc.cli.reading import flag, printable
from proc.cli.settings import Input, Settings, corners, grid_size, overrides

_FORMATS = (
    "A heightmap (.png, .raw, .r16, .exr, .tif), a mesh (.glb, .obj, .stl), "
    "clouds (.vdb; with --part, .png, .raw, .r16) or a shader (.glsl)."
)


def export(
    source: Input,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT", help=_FORMATS)],
    engine: Annotated[
        str | None, flag("for", "ENGINE", "Lay the heightmap out for unreal, unity or godot.")
    ] = None,
    part: Annotated[
        str | None,
        flag("part", "PART", "terrain, clouds, or one as in cloud.0. Default: clouds for .vdb only."),
    ] = None,
    size: Annotated[
        str | None,
        flag("size", "N", "Samples or voxels along the longest side, or along each, as in 800x600."),
    ] = None,
    bounds: Annotated[
        str | None,
        flag("bounds", "W,S,E,N", "The area to export, in the scene's metres. Default: the data's."),
    ] = None,
    maps: Annotated[
        str | None, flag("maps", "A,B", "Also write normal, slope, material or colour maps, or all.")
    ] = None,
    error: Annotated[
        float | None, flag("error", "METRES", "How far a mesh may be off. Default: 0.2% of the relief.")
    ] = None,
    settings: Settings = None,
    columns: reading.Columns = None,
    crs: reading.Crs = None,
    units: reading.Units = None,
    heights: reading.Heights = None,
    cell: reading.Cell = None,
) -> None:
    """Write terrain or clouds for an engine, a modeller or a shader."""
    changes = overrides(settings, reading.given(locals()))
    from proc.export.command import run
    from proc.export.job import Job

    names = [] if maps is None else [name.strip() for name in maps.split(",")]
    for line in run(
        Job(source, output, changes, part, engine, grid_size(size), corners(bounds), names, error)
    ):
        typer.echo(printable(line))
