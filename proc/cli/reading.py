"""The flags that say how to read a data file. Each is a keyword of `proc.read_points`."""

from typing import Annotated, Any

import typer

KEYWORDS = (
    *("columns", "values", "crs", "units", "nodata", "decimal"),
    *("encoding", "layer", "classes", "heights", "cell", "shape"),
)


def flag(name: str, metavar: str, help: str) -> Any:
    return typer.Option(f"--{name}", metavar=metavar, help=help, show_default=False)


Columns = Annotated[
    str | None,
    flag(
        "columns", "X,Y,VALUE", "Columns by name, or by number from 1. X,Y,Z,VALUE is 3D; PNEZD is a survey."
    ),
]
Values = Annotated[str | None, flag("values", "A,B", "One or more value columns.")]
Crs = Annotated[str | None, flag("crs", "SYSTEM", "The file's coordinate system, as in EPSG:32610, or none.")]
Units = Annotated[
    str | None, flag("units", "UNIT", "The file's lengths: m, km, ft or us-ft; m,ft if heights differ.")
]
Nodata = Annotated[str | None, flag("nodata", "VALUE", "The value that marks a gap, or none.")]
Decimal = Annotated[str | None, flag("decimal", "MARK", "The decimal mark: point or comma.")]
Encoding = Annotated[
    str | None,
    flag("encoding", "NAME", "Of text (cp1250), of colours (terrarium, terrain-rgb) or of RAW (float32)."),
]
Layer = Annotated[str | None, flag("layer", "NAME", "The sheet, netCDF variable or band.")]
Classes = Annotated[str | None, flag("classes", "2,9", "Lidar classes to keep, or all. Default: the ground.")]
Heights = Annotated[str | None, flag("heights", "LOW,HIGH", "The heights of black and white in an image.")]
Cell = Annotated[float | None, flag("cell", "WIDTH", "The distance between an image's pixels.")]
Shape = Annotated[str | None, flag("shape", "ROWS,COLS", "The shape of a RAW file that is not square.")]


def given(arguments: dict[str, Any]) -> dict[str, Any]:
    """Pick the reading flags that were given out of a command's arguments."""
    return {name: arguments[name] for name in KEYWORDS if arguments.get(name) is not None}


def printable(text: str) -> str:
    """Spell out the control characters that names in a file can hold."""
    return text if text.isprintable() else repr(text)[1:-1]
