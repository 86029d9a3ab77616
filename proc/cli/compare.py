"""`proc compare`."""

from pathlib import Path
from typing import Annotated

import typer

from proc.cli import reading
from proc.cli.reading import flag, printable


def compare(
    points: Annotated[Path, typer.Argument(metavar="POINTS", help="A point file or a raster.")],
    methods: Annotated[
        str | None, flag("methods", "A,B", "The methods to compare. Default: all but auto.")
    ] = None,
    folds: Annotated[int, flag("folds", "N", "Hold out one point in N at a time. Default: 10.")] = 10,
    plot: Annotated[
        Path | None, flag("plot", "FILE", "Draw the errors and the variogram to a .png, .svg or .pdf.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON in place of the table.")] = False,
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
    """Cross-validate the interpolation methods on your points."""
    options = reading.given(locals())
    from proc.io.comparison import Comparison

    names = None if methods is None else [name.strip() for name in methods.split(",")]
    comparison = Comparison.run(points, options, names, folds, plot)
    for line in [comparison.json()] if as_json else map(printable, comparison.table()):
        typer.echo(line)
    if plot is not None:
        comparison.draw(plot)
