"""Wavefront OBJ out, with y up, and the material library that names its texture."""

import re
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from proc.io.atomic import replacing
from proc.io.mesh import Mesh, y_up

_ROWS_AT_A_TIME = 1 << 16


def companion(path: Path, ending: str) -> Path:
    """Name a file that an OBJ refers to. The format cannot quote, and takes a leading dash for an option."""
    return path.with_name(re.sub(r"[^\w.+-]|^-", "_", path.stem) + ending)


def write_obj(path: Path, mesh: Mesh, library: Path, texture: Path) -> None:
    with replacing(library) as file:
        file.write(f"newmtl ground\nKd 1 1 1\nKs 0 0 0\nillum 1\nmap_Kd {texture.name}\n".encode())
    with replacing(path) as file:
        file.write(f"mtllib {library.name}\no terrain\n".encode())
        _rows(file, "v %.9g %.9g %.9g\n", y_up(mesh.positions))
        _rows(file, "vt %.7f %.7f\n", mesh.texture * [1, -1] + [0, 1])
        _rows(file, "vn %.4f %.4f %.4f\n", y_up(mesh.normals))
        file.write(b"usemtl ground\ns 1\n")
        _rows(file, "f %d/%d/%d %d/%d/%d %d/%d/%d\n", np.repeat(mesh.triangles + 1, 3, axis=1))


def _rows(file: BinaryIO, pattern: str, table: NDArray[Any]) -> None:
    for start in range(0, len(table), _ROWS_AT_A_TIME):
        rows = table[start : start + _ROWS_AT_A_TIME]
        file.write(((pattern * len(rows)) % tuple(rows.ravel().tolist())).encode())
