"""`proc grid`."""

from pathlib import Path
from typing import Annotated

import typer

from proc.cli import reading
from proc.cli.reading import flag, printable
from proc.cli.settings import Scheduler, Workers, corners, grid_size, options


def grid(
    points: Annotated[Path, typer.Argument(metavar="POINTS", help="A point file, a raster or a saved fit.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="OUT", help=".tif, .asc, .png, .npy, .csv, or .geojson for contours."
        ),
    ] = None,
    method: Annotated[
        str | None, flag("method", "NAME", "The interpolation method. Default: auto; a raster is resampled.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        flag(
            "set",
            "KEY=VALUE",
            "An option of the method, detail or seed. VALUE may be column:NAME or file:PATH.",
        ),
    ] = None,
    size: Annotated[str | None, flag("size", "N", "Nodes along the longer side, or COLSxROWS.")] = None,
    spacing: Annotated[float | None, flag("spacing", "S", "The distance between nodes.")] = None,
    bounds: Annotated[
        str | None, flag("bounds", "W,S,E,N", "Where the outer nodes lie. Default: the data's.")
    ] = None,
    outside: Annotated[str | None, flag("outside", "RULE", "Beyond the data: extrapolate or nodata.")] = None,
    out_crs: Annotated[
        str | None,
        flag(
            "out-crs", "SYSTEM", "The system of the grid, its bounds and spacing; input for the file's own."
        ),
    ] = None,
    interval: Annotated[float | None, flag("interval", "STEP", "The step between contours.")] = None,
    at: Annotated[
        Path | None, flag("at", "POINTS", "Evaluate at the places in this file, not on a grid.")
    ] = None,
    at_columns: Annotated[str | None, flag("at-columns", "X,Y", "The coordinates in the --at file.")] = None,
    variance: Annotated[bool, typer.Option("--variance", help="Also write the Kriging variance.")] = False,
    simulate: Annotated[
        int | None, flag("simulate", "SEED", "Write one equally likely surface, not Kriging's smooth mean.")
    ] = None,
    save_fit: Annotated[
        Path | None, flag("save-fit", "FILE", "Save the fit, to grid it again later.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    columns: reading.Columns = None,
    values: reading.Values = None,
    crs: reading.Crs = None,
    units: reading.Units = None,
    nodata: reading.Nodata = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
    layer: reading.Layer = None,
    classes: reading.Classes = None,
    heights: reading.Heights = None,
    cell: reading.Cell = None,
    shape: reading.Shape = None,
) -> None:
    """Interpolate points to a grid, contours or other points."""
    read = reading.given(locals())
    from proc import cluster
    from proc.io.gridding import Job, run

    job = Job(
        points,
        output,
        reading=read,
        method=method,
        settings=options(settings),
        outside=outside,
        size=grid_size(size),
        spacing=spacing,
        bounds=corners(bounds),
        out_crs=out_crs,
        interval=interval,
        at=at,
        at_columns=at_columns,
        variance=variance,
        simulate=simulate,
        save_fit=save_fit,
    )
    with cluster.using(workers, scheduler):
        lines = run(job)
    for line in lines:
        typer.echo(printable(line))
