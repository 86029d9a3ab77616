"""Rasters that GDAL reads: GeoTIFF, netCDF, HGT, USGS DEM, Surfer, and images of heights.

A file is opened with one named driver, none of which follows a reference to another dataset, and
GDAL is shown no file beside it. So neither a VRT nor a sidecar can lead to the network.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.errors import InputError, suggestion
from proc.io import heightmap
from proc.io.contents import Cells, Scatter, check_count, log, quoted
from proc.io.headings import heading
from proc.io.options import ReadOptions
from proc.io.sidecars import projection_text, world_transform
from proc.io.units import metres_per

FORMATS = {
    "GTiff": "GeoTIFF",
    "netCDF": "netCDF",
    "SRTMHGT": "SRTM HGT",
    "USGSDEM": "USGS DEM",
    "DTED": "DTED",
    "GSBG": "Surfer grid",
    "GS7BG": "Surfer grid",
    "PNG": "PNG",
    "WEBP": "WebP",
}
_ISOLATED = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
_MAX_BLOCK_BYTES = 2**31


@contextmanager
def opened(path: Path, driver: str, variable: str | None = None) -> Iterator[Any]:
    import rasterio

    name = str(path.absolute()) if variable is None else f'NETCDF:"{path.absolute()}":{variable}'
    with rasterio.Env(**_ISOLATED), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(name, driver=driver) as dataset:
            if dataset.tags(ns="OVERVIEWS"):
                raise InputError(
                    f"{path}: it refers to another file for its overviews, which is not followed."
                )
            yield dataset


def read_raster(path: Path, options: ReadOptions, driver: str) -> Cells | Scatter:
    from rasterio._err import CPLE_BaseError
    from rasterio.errors import CRSError, RasterioError

    options.allow(str(path), "a raster", "layer", "heights", "cell", "encoding")
    if driver == "SRTMHGT" and not re.match(r"[NS]\d\d[EW]\d{3}", path.name, re.IGNORECASE):
        raise InputError(f"{path}: an HGT tile is placed by its name, which must start like N42E001.")
    try:
        variable = _variable(path, options.layer) if driver == "netCDF" else None
        with opened(path, driver, variable) as dataset:
            return _contents(path, dataset, options)
    except (RasterioError, CPLE_BaseError, CRSError, UnicodeError) as error:
        cause = str(error.__cause__ or error).replace(str(path.absolute()), path.name).rstrip(". \n")
        raise InputError(f"{path}: the {FORMATS[driver]} file is damaged or cut short ({cause}).") from None


def _variable(path: Path, layer: str | None) -> str | None:
    """Choose among the grids of a netCDF file; None if it has only one."""
    with opened(path, "netCDF") as dataset:
        listed = dataset.tags(ns="SUBDATASETS")
        names = [text.rpartition(":")[2] for key, text in listed.items() if key.endswith("_NAME")]
        only = dataset.tags(1).get("NETCDF_VARNAME") if dataset.count else None
    _check_classic_length(path)
    if layer is not None and not layer.isdecimal():
        if layer not in [*names, only]:
            raise InputError(
                f"{path}: it has no grid {quoted(layer)}. {suggestion(layer, names or [only or ''])}"
            )
        return layer if names else None
    grids = [name for name in names if not re.search(r"_(bnds|bounds)$|^(lat|lon)(g?itude)?$", name)] or names
    heights = [name for name in grids if heading(name).role == "height"]
    if len(grids) > 1 and len(heights) != 1:
        raise InputError(f"{path}: it has several grids ({', '.join(grids)}). Name one with --layer.")
    return (heights or grids)[0] if grids else None


def _check_classic_length(path: Path) -> None:
    """The netCDF library reads zeros past the end of a classic file; SciPy's reader notices."""
    from scipy.io import netcdf_file

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        if file.read(4) in (b"CDF\x01", b"CDF\x02"):
            file.seek(0)
            try:
                netcdf_file(file, mmap=True).close()
            except (ValueError, TypeError, IndexError):
                raise InputError(f"{path}: the netCDF file is shorter than its header says.") from None


def _contents(path: Path, dataset: Any, options: ReadOptions) -> Cells | Scatter:
    source, tags = str(path), dataset.tags()
    check_count(source, dataset.width * dataset.height, "cells")
    if not dataset.count or "complex" in dataset.dtypes[0]:
        raise InputError(f"{source}: it holds no grid of real numbers.")
    if (
        np.prod(dataset.block_shapes[0], dtype=float) * np.dtype(dataset.dtypes[0]).itemsize
        > _MAX_BLOCK_BYTES
    ):
        raise InputError(
            f"{source}: its blocks of {dataset.block_shapes[0]} cells are over the limit of 2 GB."
        )
    array, band, full_scale = _heights(source, dataset, options)
    format = FORMATS[dataset.driver]
    name = dataset.tags(band).get("NETCDF_VARNAME") or dataset.descriptions[band - 1] or "z"
    crs = dataset.crs.to_wkt() if dataset.crs else None
    transform = tuple(dataset.transform)[:6]
    if dataset.transform.is_identity and not (transform := world_transform(path) or ()):
        if dataset.driver == "netCDF":
            raise InputError(f"{source}: its coordinates are missing or unevenly spaced, so it is no raster.")
        return heightmap.placed(source, format, array, full_scale, options, tags)
    if options.cell is not None:
        raise InputError(f"{source}: --cell does not apply, since the file states where its cells are.")
    if options.heights is not None:
        array = heightmap.stretched(source, array, full_scale, options.heights)
    axis_units = {
        key: text.lower() for key, text in tags.items() if re.match(r"(?i)(x|lon\w*|east\w*)#units", key)
    }
    described: dict[str, Any] = {
        "format": format,
        "names": ["x", "y", name],
        "crs": crs or (None if dataset.driver == "netCDF" else projection_text(path)),
        "degrees": any(text.startswith("degree") for text in axis_units.values()) or None,
        "position_unit": next(map(metres_per, axis_units.values()), None),
        "height_unit": metres_per(dataset.units[band - 1]),
        "are_heights": not dataset.units[band - 1] or metres_per(dataset.units[band - 1]) is not None,
        "marks_gaps": bool(np.isnan(array).any()),
    }
    return _oriented(source, array, transform, described)


def _heights(source: str, dataset: Any, options: ReadOptions) -> tuple[Floats, int, int | None]:
    """Return the values with NaN in the voids, their band, and the number for white if they are shades."""
    kinds = [kind.name for kind in dataset.colorinterp]
    dtype = np.dtype(dataset.dtypes[0])
    layer = (
        options.layer if options.layer and (options.layer.isdecimal() or dataset.driver != "netCDF") else None
    )
    if layer is None and (kinds[0] == "palette" or kinds[:3] == ["red", "green", "blue"]):
        if kinds[0] == "palette":
            colours = dataset.colormap(1)
            palette = np.array([colours[index][:3] for index in range(len(colours))], np.uint8)
            channels = np.moveaxis(palette.take(dataset.read(1), axis=0, mode="clip"), -1, 0)
        else:
            channels = dataset.read([1, 2, 3])
        array, full_scale = heightmap.decoded(source, channels, dataset.read_masks(1) > 0, options.encoding)
        return array, 1, full_scale
    if options.encoding is not None:
        raise InputError(f"{source}: --encoding does not apply, since it is not a colour image.")
    bands = [str(k + 1) for k in range(dataset.count)]
    if layer is not None and layer not in bands and layer not in dataset.descriptions:
        raise InputError(f"{source}: it has no band {quoted(layer)}; they count from 1 to {dataset.count}.")
    band = 1 if layer is None else int(layer) if layer in bands else dataset.descriptions.index(layer) + 1
    if layer is None and dataset.count - kinds.count("alpha") > 1:
        log.warning("%s: reading band 1 of %d; --layer sets another.", source, dataset.count)
    array = dataset.read(band, out_dtype=np.float64)
    array[dataset.read_masks(band) == 0] = np.nan
    if isinstance(options.nodata, float) and dtype.kind == "f":  # the code as the file's type holds it
        with np.errstate(over="ignore"):
            array[array == float(dtype.type(options.nodata))] = np.nan
    if (dataset.scales[band - 1], dataset.offsets[band - 1]) != (1, 0):
        return array * dataset.scales[band - 1] + dataset.offsets[band - 1], band, None
    return array, band, int(np.iinfo(dtype).max) if dtype.kind == "u" else None


def _oriented(
    source: str, array: Floats, transform: tuple[float, ...], described: dict[str, Any]
) -> Cells | Scatter:
    a, b, c, d, e, f = transform
    if not np.isfinite(transform).all() or a * e == b * d:
        raise InputError(f"{source}: its cells have no size (the transform is {transform}).")
    rows, cols = np.arange(array.shape[0])[:, None] + 0.5, np.arange(array.shape[1]) + 0.5
    if b or d:
        log.info("%s: the raster is rotated, so its cells are taken as scattered points.", source)
        table = np.stack([a * cols + b * rows + c, d * cols + e * rows + f, array], axis=-1)
        return Scatter(table=table.reshape(-1, 3), **described)
    x, y = a * cols[[0, -1]] + c, e * rows[[0, -1], 0] + f
    array = array[:: -1 if e > 0 else 1, :: -1 if a < 0 else 1]
    return Cells(array=array, bounds=(x.min(), y.min(), x.max(), y.max()), **described)
