"""ESRI ASCII grids. GDAL reads any word in them as zero, and only UTF-8, so they are parsed here."""

import math
import re
from itertools import chain
from pathlib import Path
from typing import TextIO

import numpy as np

from proc.errors import InputError
from proc.io.atomic import replacing
from proc.io.cell_text import grid_number, read_cells
from proc.io.contents import Cells, log
from proc.io.grid import Grid
from proc.io.options import ReadOptions
from proc.io.sidecars import beside, projection_text
from proc.io.text import opened_text

_NODATA = -9999
HEADER_LINE = re.compile(
    r"\s*(ncols|nrows|[xy]ll(?:corner|cent(?:er|re))|cellsize|dx|dy|nodata_value)\s+(\S+)\s*$", re.IGNORECASE
)


def read_esri_ascii(path: Path, options: ReadOptions) -> Cells:
    options.allow(str(path), "an ESRI ASCII grid", "encoding")
    with opened_text(path, options.encoding) as file:
        header, line, text = _header(path, file)
        rows, cols = _needed(path, header, "nrows"), _needed(path, header, "ncols")
        dx, dy = _needed(path, header, "cellsize", "dx"), _needed(path, header, "cellsize", "dy")
        if min(dx, dy) <= 0:
            raise InputError(f"{path}: its header gives a cell size of {min(dx, dy):g}.")
        array = read_cells(path, chain([(line, text)], enumerate(file, line + 1)), rows, cols)
    array[array == header.get("nodata_value", math.nan)] = np.nan
    west = _needed(path, header, "xllcenter", "xllcorner") + dx / 2 * ("xllcenter" not in header)
    south = _needed(path, header, "yllcenter", "yllcorner") + dy / 2 * ("yllcenter" not in header)
    return Cells(
        format="ESRI ASCII grid",
        names=["x", "y", "z"],
        array=array,
        bounds=(west, south, west + dx * (cols - 1), south + dy * (rows - 1)),
        crs=projection_text(path),
        degrees=None,
        marks_gaps=bool(np.isnan(array).any()),
    )


def _header(path: Path, file: TextIO) -> tuple[dict[str, float], int, str]:
    """Return the header, and the number and text of the line after it."""
    header = {}
    for line, text in enumerate(file, 1):
        if match := HEADER_LINE.match(text):
            header[match[1].lower().replace("centre", "center")] = grid_number(path, line, match[2])
        elif text.strip():
            return header, line, text
    return header, 0, ""


def _needed(path: Path, header: dict[str, float], *keys: str) -> float:
    for key in keys:
        if math.isfinite(header.get(key, math.nan)):
            return header[key]
    raise InputError(f"{path}: its header has no number for {' or '.join(keys)}.")


def write_esri_ascii(path: Path, grid: Grid) -> None:
    """Write a grid of square cells, and its system beside it as a .prj."""
    (rows, cols), step, (west, south, _, _) = grid.shape, grid.steps[0], grid.bounds
    header = {
        "ncols": cols,
        "nrows": rows,
        "xllcorner": west - step / 2,
        "yllcorner": south - step / 2,
        "cellsize": step,
        "NODATA_value": _NODATA,
    }
    with replacing(path) as file:
        file.write("".join(f"{key:<14}{value:.15g}\n" for key, value in header.items()).encode())
        for _, strip in grid.strips():
            values = np.where(np.abs(strip[..., 0] - _NODATA) < 0.01, _NODATA - 0.01, strip[..., 0])
            np.savetxt(file, np.where(np.isnan(values), _NODATA, values), "%.10g")
        if grid.crs is not None:
            from proc.io.systems import esri_text  # late: pyproj is slow to load

            file.flush()
            with replacing(path.with_suffix(".prj")) as sidecar:
                sidecar.write(esri_text(grid.crs).encode())
    if grid.crs is None and (stale := beside(path, ".prj")):
        log.warning("%s is not about this grid, whose system is unknown, but a GIS will apply it.", stale)
