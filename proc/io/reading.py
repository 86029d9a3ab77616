"""From a file of any known format to points."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from proc.errors import InputError
from proc.io.points import Points


def read_points(
    path: str | PathLike[str], *, columns: str | Sequence[str | int] | None = None, crs: str | None = None
) -> Points:
    """Read a CSV file with a header. `columns` names x, y and the value; the default is the first three."""
    try:
        with Path(path).open(encoding="utf-8-sig") as file:
            names = [name.strip() for name in file.readline().split(",")]
            wanted = columns.split(",") if isinstance(columns, str) else columns or names[:3]
            used = [names.index(str(name)) for name in wanted]
            table = np.loadtxt(file, delimiter=",", usecols=used, ndmin=2)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read it ({error}).") from None
    return Points(table[:, :-1].copy(), table[:, -1].copy(), crs)
