"""CSV out: UTF-8, commas, a decimal point, and an empty cell where there is no data."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from proc.field import lattice
from proc.io.atomic import replacing
from proc.io.contents import Cell
from proc.io.grid import Grid

_ROWS_AT_A_TIME = 1 << 16
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def write_csv(path: Path, grid: Grid) -> None:
    """Write a row for each node."""
    line = ",".join(["%.15g"] * len(grid.axis_names) + ["%.10g"] * len(grid.names)) + "\n"
    with replacing(path) as file:
        file.write(_lines([[*grid.axis_names, *grid.names]]))
        for axes, strip in grid.strips():
            values = strip.reshape(-1, len(grid.names))
            for start in range(0, len(values), _ROWS_AT_A_TIME):
                part = values[start : start + _ROWS_AT_A_TIME]
                rows = np.hstack([lattice.nodes(axes, start, start + len(part)), part])
                file.write((line * len(rows) % tuple(rows.ravel().tolist())).replace("nan", "").encode())


def write_rows(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    remaining = iter(rows)
    with replacing(path) as file:
        while text := _lines(islice(remaining, _ROWS_AT_A_TIME)):
            file.write(text)


def _lines(rows: Iterable[Sequence[Cell]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_written(cell) for cell in row] for row in rows)
    return text.getvalue().encode(errors="replace")


def _written(cell: Cell) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    if not isinstance(cell, str):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    guard = "'" if _FORMULA.match(cell) and not _PLAIN_NUMBER.fullmatch(cell) else ""
    return guard + cell.replace("\r", "\n")
