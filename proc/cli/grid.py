"""`proc grid`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from proc.cli import reading
from proc.cli.reading import flag, printable
from proc.cli.settings import setting
from proc.errors import InputError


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
    save_fit: Annotated[
        Path | None, flag("save-fit", "FILE", "Save the fit, to grid it again later.")
    ] = None,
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
    options = reading.given(locals())
    from proc.io.gridding import Job, run

    job = Job(
        points,
        output,
        reading=options,
        method=method,
        settings=_settings(settings or []),
        outside=outside,
        size=_numbers(size, int, "--size must be a whole number, or COLSxROWS as in 800x600"),
        spacing=spacing,
        bounds=_numbers(bounds, float, "--bounds must be numbers, as in 0,0,800,600"),
        out_crs=out_crs,
        interval=interval,
        at=at,
        at_columns=at_columns,
        variance=variance,
        save_fit=save_fit,
    )
    for line in run(job):
        typer.echo(printable(line))


def _numbers(text: str | None, kind: type, rule: str) -> list[Any] | None:
    try:
        return (
            None
            if text is None
            else [kind(part) for part in re.split("[xX]" if kind is int else "[, ]+", text.strip())]
        )
    except ValueError:
        raise InputError(f'{rule}, not "{text}".') from None


def _settings(pairs: list[str]) -> dict[str, Any]:
    """Read KEY=VALUE pairs, in which a key with dots names a part of a table."""
    settings: dict[str, Any] = {}
    for pair in pairs:
        key, value = setting(pair)
        *tables, name = key.replace("-", "_").split(".")
        holder = settings
        for table in tables:
            holder = holder.setdefault(table, {}) if isinstance(holder, dict) else holder
        if not isinstance(holder, dict):
            raise InputError(f"Cannot set {key}, because a part of it was already set to a value.")
        holder[name] = value
    return settings
