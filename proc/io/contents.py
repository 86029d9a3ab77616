"""What a reader hands over: a file's own numbers, before they are cleaned and put in metres."""

import logging
from dataclasses import dataclass, field

from proc.checks import Floats
from proc.errors import InputError

MAX_COUNT = 2**28  # points or cells in one input: a raster of 16,384 x 16,384
MAX_DOCUMENT_BYTES = 2**27  # for a format that is parsed whole, at many times its size in memory

Cell = str | float
log = logging.getLogger("proc")


@dataclass(kw_only=True)
class Contents:
    format: str
    #: What the coordinates and the values are called.
    names: list[str]
    crs: str | None = None
    #: Whether x and y are longitude and latitude; None where nothing says either way.
    degrees: bool | None = False
    position_unit: float | None = None  # metres
    height_unit: float | None = None
    #: Whether the values are heights, which share the unit of the positions unless they state one.
    are_heights: bool = True
    #: Whether the file marks its own gaps, so that no number needs to be suspected of being a code.
    marks_gaps: bool = False


@dataclass(kw_only=True)
class Scatter(Contents):
    """Points as the rows of `table`: `dim` coordinates, then the values. NaN marks a gap."""

    table: Floats
    dim: int = 2
    headed: bool = True
    #: Rows that the reader left out, counted by reason.
    dropped: dict[str, int] = field(default_factory=dict)
    #: For a file of places to evaluate at: its heading, then the cells of each row of `table`.
    rows: list[list[Cell]] | None = None


@dataclass(kw_only=True)
class Cells(Contents):
    """A raster with row 0 in the north and NaN in its voids; `bounds` are the outer cells' centres."""

    array: Floats
    bounds: tuple[float, ...]


def check_count(source: str, count: int, things: str) -> None:
    if count > MAX_COUNT:
        raise InputError(f"{source}: it has {count:,} {things}, which is over the limit of {MAX_COUNT:,}.")


def check_document_size(source: str, size: int, kind: str) -> None:
    if size > MAX_DOCUMENT_BYTES:
        raise InputError(
            f"{source}: it holds {size / 2**20:,.0f} MB, and the limit for {kind} is "
            f"{MAX_DOCUMENT_BYTES >> 20} MB. Save it as CSV."
        )


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def quoted(text: object) -> str:
    """Quote a piece of a file for a message, cut short if it is long."""
    text = str(text)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
