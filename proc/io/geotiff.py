"""GeoTIFF out. Each node is the centre of a pixel, and NaN is the no-data value."""

import warnings
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.io.atomic import replacing
from proc.io.grid import Grid

_TILE = 256
_CACHE_BYTES = 2**28  # GDAL's default is a share of the machine's memory
_FLOAT32_ERROR = 1e-5  # of the values' range; beyond this they are kept as float64


def write_geotiff(path: Path, grid: Grid) -> None:
    import rasterio
    from rasterio._err import CPLE_BaseError

    strips = (strip for _, strip in grid.strips())
    first = next(strips)
    with replacing(path) as draft, rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, GDAL_PAM_ENABLED="NO"):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                sums = _write(draft.name, grid, chain([first], strips), _number_type(first))
                # GDAL reports no failure while it closes a file, so only reading shows that it is whole.
                with rasterio.open(draft.name, driver="GTiff") as written:
                    whole = all(zlib.crc32(written.read(window=window)) == crc for window, crc in sums)
        except (rasterio.errors.RasterioError, CPLE_BaseError):
            whole = False
        if not whole:
            raise OSError("the GeoTIFF came out incomplete; is the disk full?")


def _number_type(values: Floats) -> str:
    for layer in np.moveaxis(values, -1, 0):
        low, high = float(np.fmin.reduce(layer, axis=None)), float(np.fmax.reduce(layer, axis=None))
        size = max(-low, high)
        if size > 1e30 or 0 < size < 1e-30 or size * 2.0**-24 > _FLOAT32_ERROR * (high - low) > 0:
            return "float64"
    return "float32"


def _write(name: str, grid: Grid, strips: Iterator[Floats], dtype: str) -> list[tuple[Any, int]]:
    """Return the window and the checksum of each strip."""
    import rasterio

    (rows, cols), (dx, dy), (west, _, _, north) = grid.shape, grid.steps, grid.bounds
    profile = {
        "driver": "GTiff",
        "width": cols,
        "height": rows,
        "count": len(grid.names),
        "dtype": dtype,
        "nodata": np.nan,
        "crs": grid.crs,
        "transform": rasterio.Affine(dx, 0, west - dx / 2, 0, -dy, north + dy / 2),
        "tiled": min(rows, cols) > _TILE,
        "compress": "deflate",
        "zlevel": 1,
        "predictor": 3,
        "bigtiff": "if_safer",
    }
    sums, row = [], 0
    with rasterio.open(name, "w", **profile) as dataset:
        dataset.descriptions = grid.names
        for strip in strips:
            bands = np.ascontiguousarray(np.moveaxis(strip, -1, 0), dtype)
            bands[np.isnan(bands)] = np.nan  # one pattern of bits, which GDAL also gives an empty tile
            window = rasterio.windows.Window(0, row, cols, len(strip))
            dataset.write(bands, window=window)
            sums.append((window, zlib.crc32(bands.data)))
            row += len(strip)
    return sums
