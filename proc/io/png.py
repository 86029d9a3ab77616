"""16-bit grey PNG out: black is the lowest value and white the highest."""

import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from proc.errors import InputError
from proc.io.atomic import replacing
from proc.io.contents import log
from proc.io.grid import Grid
from proc.io.heightmap import PLACEMENT_KEY

_WHITE = 65535


def write_png(path: Path, grid: Grid) -> None:
    array = grid.whole("a PNG")
    void = np.isnan(array)
    if void.all():
        raise InputError(f"{path}: every node is outside the data, so there is no picture to write.")
    low, high = float(np.nanmin(array)), float(np.nanmax(array))
    high = high if high > low else low + 1
    if void.any():  # black is kept for the voids
        low -= (high - low) / (_WHITE - 1)
    array -= low
    array *= _WHITE / (high - low)
    array[void] = 0
    shades = np.rint(array, out=array).astype(np.uint16)
    write_shades(path, shades, (low, high), grid.bounds, grid.crs, has_voids=bool(void.any()))
    notice = "%s: black (0) is %.10g and white (65535) is %.10g%s."
    log.info(notice, path, low, high, "; black marks no data" if void.any() else "")


def write_shades(
    path: Path,
    shades: NDArray[np.uint16],
    heights: tuple[float, float],
    bounds: tuple[float, ...],
    crs: str | None,
    *,
    has_voids: bool = False,
) -> None:
    """`heights` are those of black and white. With the place, they are kept for `read_points`."""
    from PIL import Image, PngImagePlugin

    notes = PngImagePlugin.PngInfo()
    notes.add_text(PLACEMENT_KEY, json.dumps({"heights": heights, "bounds": bounds, "crs": crs}))
    with replacing(path) as file:
        Image.fromarray(shades).save(file, "PNG", pnginfo=notes, transparency=0 if has_voids else None)
