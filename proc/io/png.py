"""16-bit grey PNG out: black is the lowest value and white the highest."""

import json
from pathlib import Path

import numpy as np

from proc.errors import InputError
from proc.io.atomic import replacing
from proc.io.contents import log
from proc.io.grid import Grid
from proc.io.heightmap import PLACEMENT_KEY

_WHITE = 65535


def write_png(path: Path, grid: Grid) -> None:
    from PIL import Image, PngImagePlugin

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
    notes = PngImagePlugin.PngInfo()
    notes.add_text(
        PLACEMENT_KEY, json.dumps({"heights": [low, high], "bounds": grid.bounds, "crs": grid.crs})
    )
    with replacing(path) as file:
        image = Image.fromarray(np.rint(array, out=array).astype(np.uint16))
        image.save(file, "PNG", pnginfo=notes, transparency=0 if void.any() else None)
    notice = "%s: black (0) is %.10g and white (65535) is %.10g%s."
    log.info(notice, path, low, high, "; black marks no data" if void.any() else "")
