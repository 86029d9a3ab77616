"""Data that is already in memory (NumPy, pandas and xarray), and .npy files.

The libraries are recognised by their objects' attributes, so none of them has to be installed.
"""

from pathlib import Path
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.errors import InputError, suggestion
from proc.io.columns import choose
from proc.io.contents import Cells, Scatter, check_count, quoted
from proc.io.headings import heading
from proc.io.options import ReadOptions
from proc.io.table import SAMPLE_ROWS
from proc.io.units import metres_per

_MAX_POINT_COLUMNS = 8  # a wider array is a raster, unless columns are named


def read_npy(path: Path, options: ReadOptions) -> Cells | Scatter:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except MemoryError:
        raise
    except Exception as error:  # the header is parsed as Python, with the errors of that
        raise InputError(f"{path}: it is cut short, or no array of numbers ({error}).") from None
    return _from_array(str(path), array, options)


def read_object(source: str, data: Any, options: ReadOptions) -> Cells | Scatter:
    if hasattr(data, "dims") and hasattr(data, "coords"):
        return _from_xarray(source, data, options)
    if hasattr(data, "iloc") and hasattr(data, "index"):
        named_index = any(
            name is not None and name not in getattr(data, "columns", ()) for name in data.index.names
        )
        frame = data.reset_index() if named_index or data.ndim == 1 else data
        columns = [frame.iloc[:, k] for k in range(frame.shape[1])]
        names = None if list(frame.columns) == list(range(len(columns))) else list(map(str, frame.columns))
        return _from_columns(source, names, columns, options)
    if isinstance(data, dict):
        return _from_columns(source, list(map(str, data)), list(data.values()), options)
    try:
        array = np.asanyarray(data)
    except ValueError as error:
        raise InputError(f"{source} is not an array ({error}).") from None
    return _from_array(source, array, options)


def _floats(column: Any) -> Floats | None:
    """Return numbers with NaN in the gaps, or None if they are something else."""
    try:
        if not hasattr(column, "dtype"):
            column = np.asarray(column)
        if column.dtype.kind not in "iufOUS":
            return None
        if hasattr(column, "iloc"):
            return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan))
        return np.asarray(np.ma.filled(column.astype(np.float64), np.nan))
    except (TypeError, ValueError):
        return None


def _from_array(source: str, array: Any, options: ReadOptions) -> Cells | Scatter:
    if array.dtype.names and array.ndim == 1:
        return _from_columns(source, list(array.dtype.names), [array[n] for n in array.dtype.names], options)
    if array.ndim != 2 or not array.size:
        raise InputError(
            f"{source}: it must be rows of x, y and a value, or a raster, not shape {array.shape}."
        )
    if options.cell is None and (array.shape[1] <= _MAX_POINT_COLUMNS or options.columns):
        return _from_columns(source, None, list(array.T), options)
    options.allow(source, "an array of heights", "cell")
    check_count(source, array.size, "cells")
    if len(array) <= 4 and options.cell is None:
        raise InputError(
            f"{source}: shape {array.shape} needs transposing, or a cell size if it is a raster."
        )
    heights, cell = _floats(array), options.cell or 1.0
    if heights is None:
        raise InputError(f"{source}: it holds {array.dtype} and not real numbers.")
    bounds = (0.0, 0.0, cell * (array.shape[1] - 1), cell * (array.shape[0] - 1))
    return Cells(format="array", names=["x", "y", "z"], array=heights, bounds=bounds)


def _from_columns(source: str, names: list[str] | None, given: list[Any], options: ReadOptions) -> Scatter:
    options.allow(source, "a table", "columns", "values")
    shapes = {np.shape(column) for column in given}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1 or not shape[0]:
        raise InputError(f"{source}: its columns must be of one length, and not empty.")
    check_count(source, shape[0], "rows")
    columns = [_floats(column) for column in given]
    numeric = [column is not None and not np.isnan(column).all() for column in columns]
    blank = np.full(min(shape[0], SAMPLE_ROWS), np.nan)
    sample = np.column_stack([blank if column is None else column[:SAMPLE_ROWS] for column in columns])
    choice = choose(source, names, numeric, np.where(np.isinf(sample), np.nan, sample), options)
    chosen = []
    for index, title in zip(choice.indices, choice.headings, strict=True):
        if (column := columns[index]) is None:
            raise InputError(f"{source}: {quoted(title.text)} holds something other than numbers.")
        chosen.append(column)
    result = choice.scatter("array", np.column_stack(chosen))
    result.headed = True  # an array follows no convention of putting degrees first
    return result


def _from_xarray(source: str, data: Any, options: ReadOptions) -> Cells | Scatter:
    if hasattr(data, "data_vars"):
        grids = [str(name) for name, variable in data.data_vars.items() if variable.squeeze().ndim >= 2]
        if not grids:
            return read_object(source, data.to_dataframe(), options)
        name = options.layer or (grids[0] if len(grids) == 1 else "")
        if name not in grids:
            raise InputError(f"{source}: name one of its grids with layer. {suggestion(name, grids)}")
        data = data[name]
    data = data.squeeze()
    name = str(data.name or "z")
    roles = {heading(str(dim)).role: dim for dim in data.dims if dim in data.coords}
    x, y = roles.get("x", roles.get("lon")), roles.get("y", roles.get("lat"))
    if data.ndim == 2 and x is not None and y is not None and _is_even(data[x]) and _is_even(data[y]):
        options.allow(source, "a raster", "layer")
        data = data.sortby(x).sortby(y, ascending=False).transpose(y, x)
        array = _floats(data.to_numpy())
        if array is None:
            raise InputError(f"{source}: it holds {data.dtype} and not real numbers.")
        bounds = (float(data[x][0]), float(data[y][-1]), float(data[x][-1]), float(data[y][0]))
        result: Cells | Scatter = Cells(
            format="array", names=[str(x), str(y), name], array=array, bounds=bounds
        )
        result.degrees = "lon" in roles or str(data[x].attrs.get("units")).startswith("degree")
        result.position_unit = metres_per(str(data[x].attrs.get("units")))
    else:
        unlayered = ReadOptions(**{**vars(options), "values": (name,), "given": options.given - {"layer"}})
        result = read_object(source, data.to_dataframe(name), unlayered)
    mappings = [coordinate.attrs.get("crs_wkt") for coordinate in data.coords.values()]
    result.crs = next((str(crs) for crs in [*mappings, data.attrs.get("crs")] if crs), None)
    result.height_unit = metres_per(str(data.attrs.get("units")))
    return result


def _is_even(axis: Any) -> bool:
    steps = np.diff(np.sort(np.asarray(axis, np.float64)))
    return bool(steps.min() > 0 and np.ptp(steps) <= 1e-2 * steps.mean())
