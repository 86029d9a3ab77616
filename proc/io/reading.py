"""`read_points`: any input to clean points in metres."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.errors import InputError
from proc.io import conversion
from proc.io.arrays import read_object
from proc.io.contents import Cells, Scatter, log, quoted
from proc.io.formats import read_file
from proc.io.nodata import blank_codes
from proc.io.options import ReadOptions
from proc.io.points import Points, Provenance, RasterPoints, extent


def read_points(
    path: str | PathLike[str] | Any,
    *,
    columns: str | Sequence[str | int] | None = None,
    values: str | int | Sequence[str | int] | None = None,
    crs: str | int | None = None,
    units: str | Sequence[str] | None = None,
    nodata: float | str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    layer: str | int | None = None,
    classes: str | int | Sequence[int] | None = None,
    heights: str | Sequence[float] | None = None,
    cell: float | None = None,
    shape: str | Sequence[int] | None = None,
) -> Points:
    """Read a table, point cloud or raster from a file, or from a NumPy, pandas or xarray object.

    Degrees are projected and feet converted, so the result is in metres. Rows with a gap are
    dropped. What was used, dropped or guessed is told to the logger "proc". Most files need no option.

    - `columns`: x, y and the value, or x, y, z and the value, by name or by number from 1; or a
      surveyor's order such as "PNEZD".
    - `values`: one or more value columns; `columns` then names only the coordinates.
    - `crs`: the system that the file's coordinates are in, or "none" to take them as plain numbers.
    - `units`: of the file's lengths ("m", "km", "ft", "us-ft"), or a pair for positions and heights.
    - `nodata`: the value that marks a gap, or "none" to keep the usual codes such as -9999.
    - `decimal`: "point" or "comma".
    - `encoding`: of text ("cp1250"), of a colour image ("terrarium", "terrain-rgb") or of RAW ("float32").
    - `layer`: the sheet, netCDF variable or band.
    - `classes`: the lidar classes to keep, or "all".
    - `heights`: those of black and of white in a grey image.
    - `cell`: the distance between the pixels of an image or array.
    - `shape`: the rows and columns of a RAW file that is not square.
    """
    options = ReadOptions.checked(
        columns=columns,
        values=values,
        crs=crs,
        units=units,
        nodata=nodata,
        decimal=decimal,
        encoding=encoding,
        layer=layer,
        classes=classes,
        heights=heights,
        cell=cell,
        shape=shape,
    )
    return read_checked(path, options)


def read_checked(path: Any, options: ReadOptions) -> Points:
    if isinstance(path, str | PathLike):
        if Path(path).suffix.lower() == ".toml":
            raise InputError(
                f"{path}: this is a scene, not data. `proc export` writes its terrain as a grid."
            )
        source, contents = str(path), read_file(Path(path), options)
    else:
        source = f"The {type(path).__name__}"
        contents = read_object(source, path, options)
    if options.extra and contents.names[len(options.extra) + 2 :] == []:
        raise InputError(f"{source}: it is no table, so it has no column {quoted(options.extra[0])}.")
    points = (
        _raster(source, contents, options)
        if isinstance(contents, Cells)
        else _scattered(source, contents, options)
    )
    log.info("%s: %s.", source, points._description())
    return points


def _scattered(source: str, contents: Scatter, options: ReadOptions) -> Points:
    table, dim = contents.table, contents.dim
    if len(table):
        if np.isinf(table).any():
            table[np.isinf(table)] = np.nan
        if isinstance(options.nodata, float):
            table[:, dim:][table[:, dim:] == options.nodata] = np.nan
        elif options.nodata is None and not contents.marks_gaps:
            for name, column in zip(contents.names, table.T, strict=True):
                blank_codes(source, quoted(name), column)
    gaps = np.isnan(table)
    dropped = dict(contents.dropped)
    if gaps.any():
        lacking = gaps.any(axis=1)
        dropped["missing data"], contents.table = int(lacking.sum()), table[~lacking]
    if not len(contents.table):
        empty = [quoted(name) for name, column in zip(contents.names, gaps.T, strict=True) if column.all()]
        cause = f"{empty[0]} has no numbers" if empty else "every row lacks a coordinate or a value"
        raise InputError(f"{source}: it has no points, because {cause}.")
    own, values, further = np.split(contents.table, [dim, len(contents.names) - len(options.extra)], axis=1)
    plan = conversion.plan(source, contents, own, options)
    values = values[:, 0] if values.shape[1] == 1 else values
    if dim == 2 and plan.height_unit != 1:
        values = values * plan.height_unit
    names, extra = (
        contents.names[: -len(options.extra) or None],
        dict(zip(options.extra, further.T, strict=True)),
    )
    provenance = Provenance(contents.format, tuple(names), dropped, plan, _own_bounds(own, plan), extra)
    positions = plan.positions(own)
    if plan.project and not np.isfinite(positions).all():
        raise InputError(f"{source}: some of its points cannot be projected to metres. Is its system right?")
    return Points(positions, values, plan.crs, provenance)


def _own_bounds(own: Floats, plan: conversion.Conversion) -> tuple[float, ...]:
    if plan.project is None:
        return extent(own)
    from proc.io.systems import unbroken

    return extent(np.column_stack([unbroken(own[:, 0]), own[:, 1:]]))


def _raster(source: str, contents: Cells, options: ReadOptions) -> Points:
    array = contents.array = np.ascontiguousarray(contents.array)
    array[np.isinf(array)] = np.nan
    if isinstance(options.nodata, float):
        array[array == options.nodata] = np.nan
    elif options.nodata is None and not contents.marks_gaps:
        blank_codes(source, "its cells", array)
    voids = int(np.count_nonzero(np.isnan(array)))
    if voids == array.size:
        raise InputError(f"{source}: every one of its cells is a void.")
    corners = np.reshape(contents.bounds, (2, 2))
    plan = conversion.plan(source, contents, corners, options)
    array *= plan.height_unit
    provenance = Provenance(contents.format, tuple(contents.names), {"voids": voids}, plan, extent(corners))
    points = RasterPoints(array, extent(plan.positions(corners)), provenance)
    if min(array.shape) < 2:  # a profile has no surface between its cells
        return Points(points.positions, points.values, points.crs, provenance)
    return points
