"""Surfer's text grids (DSAA), in any encoding. Its binary grids go through GDAL."""

from itertools import islice
from pathlib import Path

import numpy as np

from proc.errors import InputError
from proc.io.cell_text import grid_number, read_cells
from proc.io.contents import Cells
from proc.io.options import ReadOptions
from proc.io.sidecars import projection_text
from proc.io.text import opened_text

_BLANK = 1.7014e38  # this and anything above it


def read_surfer_ascii(path: Path, options: ReadOptions) -> Cells:
    options.allow(str(path), "a Surfer grid", "encoding")
    with opened_text(path, options.encoding) as file:
        lines = ((line, text) for line, text in enumerate(file, 1) if text.strip())
        header = [
            grid_number(path, line, word) for line, text in islice(lines, 1, 5) for word in text.split()
        ]
        if (
            len(header) != 8
            or not -np.inf < header[2] < header[3] < np.inf
            or not -np.inf < header[4] < header[5] < np.inf
        ):
            raise InputError(f"{path}: its header must be the counts, then the ranges of x, y and z.")
        cols, rows, west, east, south, north = header[:6]
        array = read_cells(path, lines, rows, cols)[::-1]  # the file starts in the south
    array[array >= _BLANK] = np.nan
    return Cells(
        format="Surfer grid",
        names=["x", "y", "z"],
        array=array,
        bounds=(west, south, east, north),
        crs=projection_text(path),
        degrees=None,
        marks_gaps=bool(np.isnan(array).any()),
    )
