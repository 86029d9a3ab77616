"""NumPy's .npy out, as float64 with NaN where there is no data."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from proc.checks import Floats
from proc.io.atomic import replacing
from proc.io.grid import Grid


def write_npy(path: Path, grid: Grid) -> None:
    write_array(path, (*grid.shape, len(grid.names)), (strip for _, strip in grid.strips()))


def write_array(path: Path, shape: tuple[int, ...], parts: Iterable[Floats]) -> None:
    """Write an array that comes in parts along its first axis. A last axis of one is left off."""
    header = {"descr": "<f8", "fortran_order": False, "shape": shape[:-1] if shape[-1] == 1 else shape}
    with replacing(path) as file:
        np.lib.format.write_array_header_1_0(file, header)
        for part in parts:
            file.write(np.ascontiguousarray(part, "<f8").data)
