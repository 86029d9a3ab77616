"""Which writer an output needs, by its suffix."""

import re
from collections.abc import Sequence
from pathlib import Path

from proc.errors import InputError
from proc.io.contours import write_contours
from proc.io.csv_table import write_csv
from proc.io.esri_ascii import write_esri_ascii
from proc.io.geotiff import write_geotiff
from proc.io.grid import Grid
from proc.io.npy import write_npy
from proc.io.png import write_png

CONTOURS = (".geojson", ".json")
#: The formats that can hold 3D grids and values at scattered places.
TABULAR = (".csv", ".npy")
_WRITERS = {
    ".tif": write_geotiff,
    ".tiff": write_geotiff,
    ".asc": write_esri_ascii,
    ".png": write_png,
    ".npy": write_npy,
    ".csv": write_csv,
}
_ONE_LAYER = (".asc", ".png", *CONTOURS)


def checked_suffix(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in (*_WRITERS, *CONTOURS):
        raise InputError(
            f"{path}: the suffix picks the format. Use .tif, .asc, .png, .npy, .csv or .geojson."
        )
    return suffix


def layer_paths(path: Path, names: Sequence[str]) -> list[Path]:
    """Where a format holds one value at each node, every further value gets a file named after it."""
    if checked_suffix(path) not in _ONE_LAYER:
        return [path]
    words = [re.sub(r"\W+", "_", name).strip("_").lower()[:40] for name in names[1:]]
    if len(set(words)) < len(words) or not all(words):
        words = [str(k + 2) for k in range(len(words))]
    return [path, *(path.with_stem(f"{path.stem}_{word}") for word in words)]


def write_grid(path: Path, grid: Grid, interval: float | None = None, standard: bool = True) -> list[Path]:
    """Write a grid, and return the files. `interval` and `standard` are those of `write_contours`."""
    suffix, paths = checked_suffix(path), layer_paths(path, grid.names)
    for index, each in enumerate(paths):
        part = grid.layer(index) if len(paths) > 1 else grid
        if suffix in CONTOURS:
            write_contours(each, part, None if index else interval, standard)
        else:
            _WRITERS[suffix](each, part)
    return paths
