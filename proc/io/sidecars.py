"""The small files beside a raster that place it: a world file and a .prj."""

from pathlib import Path

from proc.errors import InputError
from proc.io.numerals import number
from proc.io.text import opened_text

_MAX_CHARACTERS = 1 << 16


def beside(path: Path, *suffixes: str) -> Path | None:
    names = [path.with_suffix(case) for suffix in suffixes for case in (suffix.lower(), suffix.upper())]
    return next((name for name in names if name.is_file()), None)


def projection_text(path: Path) -> str | None:
    sidecar = beside(path, ".prj")
    return None if sidecar is None else _text(sidecar).strip() or None


def world_transform(path: Path) -> tuple[float, ...] | None:
    """Return (a, b, c, d, e, f): the corner of column i and row j is at (ai + bj + c, di + ej + f)."""
    suffix = path.suffix
    sidecar = beside(path, f".{suffix[1:2]}{suffix[-1:]}w", f"{suffix or '.'}w", ".wld")
    if sidecar is None:
        return None
    numbers = [number(word.replace(",", "."), ".") for word in _text(sidecar).split()]
    usable = [value for value in numbers if value is not None and value == value]
    if len(numbers) != 6 or len(usable) != 6:
        raise InputError(f"{sidecar}: a world file holds six numbers, and this one does not.")
    a, d, b, e, x, y = usable  # x and y are at the centre of the first cell
    return a, b, x - (a + b) / 2, d, e, y - (d + e) / 2


def _text(path: Path) -> str:
    with opened_text(path, None) as file:
        return file.read(_MAX_CHARACTERS)
