"""RAW heightmaps, as game engines and terrain tools write them: numbers and no header."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.errors import InputError, suggestion
from proc.io import heightmap
from proc.io.atomic import replacing
from proc.io.contents import Cells, check_count, log
from proc.io.options import ReadOptions

SUFFIXES = {
    ".raw": ("uint16", "uint8", "float32"),
    ".r16": ("uint16",),
    ".r32": ("float32",),
    ".r8": ("uint8",),
}
_TYPES = ("uint8", "uint16", "int16", "float32", "float64")


def read_raw(path: Path, options: ReadOptions) -> Cells:
    source, size = str(path), path.stat().st_size
    options.allow(source, "a RAW heightmap", "shape", "encoding", "heights", "cell")
    types = SUFFIXES[path.suffix.lower()]
    if options.encoding is not None:
        types = (options.encoding.lower(),)
        if types[0] not in _TYPES:
            raise InputError(f'{source}: "{types[0]}" is no type of number. {suggestion(types[0], _TYPES)}')
    shapes = {name: options.shape or (math.isqrt(size // np.dtype(name).itemsize),) * 2 for name in types}
    fitting = [name for name in types if math.prod(shapes[name]) * np.dtype(name).itemsize == size]
    if not fitting:
        grid = "{} rows of {}".format(*options.shape) if options.shape else "a square of"
        raise InputError(
            f"{source}: its {size:,} bytes are not {grid} {' or '.join(types)} numbers. "
            "If it is not cut short, give --shape ROWS,COLS and --encoding."
        )
    check_count(source, min(math.prod(shapes[name]) for name in fitting), "cells")
    data = np.memmap(path, mode="r")
    readings = [
        data.view(order + np.dtype(name).str[1:]).reshape(shapes[name]) for name in fitting for order in "<>"
    ]
    best = min(readings, key=_roughness)
    order = "big" if best.dtype.str[0] == ">" else "little"
    log.info("%s: read as %s, %s-endian; --encoding sets the type.", source, best.dtype.name, order)
    full_scale = int(np.iinfo(best.dtype).max) if best.dtype.kind == "u" else None
    with np.errstate(invalid="ignore"):
        return heightmap.placed(source, "RAW", np.array(best, np.float64), full_scale, options, {})


def write_raw(path: Path, array: NDArray[Any]) -> None:
    """Write the numbers little-endian, with the last axis running fastest."""
    with replacing(path) as file:
        file.write(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data)


def _roughness(array: NDArray[Any]) -> float:
    """Compare steps between neighbours with the spread. The wrong type or byte order gives noise."""
    with np.errstate(all="ignore"):
        rows = np.array(array[:: 1 + len(array) // 64], np.float64)
        ranks = np.unique(rows, return_inverse=True)[1].reshape(rows.shape)
    return float(np.abs(np.diff(ranks, axis=1)).sum() / (ranks.size * (ranks.std() or 1.0)))
