"""Options of a method whose values are data: "column:NAME" of the input, or "file:PATH"."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from proc.errors import InputError
from proc.io.points import Points
from proc.io.reading import read_points

_COLUMN, _FILE = "column:", "file:"


def columns(settings: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_named(settings, _COLUMN)))


def files(settings: Mapping[str, Any]) -> list[Path]:
    return [Path(name) for name in _named(settings, _FILE)]


def _named(settings: Mapping[str, Any], prefix: str) -> Iterator[str]:
    for value in settings.values():
        for part in value if isinstance(value, list) else [value]:
            if isinstance(part, str) and part.startswith(prefix):
                yield part.removeprefix(prefix)


def resolved(value: Any, points: Points) -> Any:
    """Return what a value refers to: a column, a raster as a field, or other points."""
    if isinstance(value, list):
        return [part if isinstance(part, list) else resolved(part, points) for part in value]
    if isinstance(value, str) and value.startswith(_COLUMN):
        return points._provenance.extra[value.removeprefix(_COLUMN)]
    if not isinstance(value, str) or not value.startswith(_FILE):
        return value
    path = value.removeprefix(_FILE)
    other, own = read_points(path), points._provenance.conversion
    converted = own.project is not None or own.position_unit != other._provenance.conversion.position_unit
    if other.crs != points.crs and (
        converted or other._provenance.conversion.project or (other.crs and points.crs)
    ):
        raise InputError(
            f"{path}: it is not in the system of the points. Convert it with proc grid --out-crs."
        )
    if other.raster is None:
        return other
    from proc.field.raster import Raster  # late: it needs numba

    return Raster(other.filled(), other.bounds)
