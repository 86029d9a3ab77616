"""The options of `read_points`, checked and in their working types."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal

from proc.checks import finite_number, positive_number, whole_number
from proc.errors import InputError, suggestion
from proc.io.units import METRES, metres_per

Name = str | int  # a column's heading, or its number counted from 1


@dataclass(frozen=True)
class ReadOptions:
    columns: tuple[Name, ...] = ()
    values: tuple[Name, ...] = ()
    crs: str | None = None
    position_unit: float | None = None  # metres
    height_unit: float | None = None
    nodata: float | Literal["none"] | None = None
    decimal: str | None = None
    encoding: str | None = None
    layer: str | None = None
    classes: tuple[int, ...] | Literal["all"] | None = None
    heights: tuple[float, float] | None = None
    cell: float | None = None
    shape: tuple[int, int] | None = None
    #: The options that the caller set, so that one that a format has no use for can be refused.
    given: frozenset[str] = frozenset()
    #: For a file of places to evaluate at: the number of coordinates. It then needs no values.
    only_positions: int = 0
    #: Further columns to read as they are, after the values.
    extra: tuple[str, ...] = ()

    @classmethod
    def checked(cls, **given: Any) -> "ReadOptions":
        given = {name: value for name, value in given.items() if value is not None}
        checked: dict[str, Any] = {}
        for name, value in given.items():
            if name == "units":
                checked["position_unit"], checked["height_unit"] = _units(value)
            else:
                checked[name] = _CHECKS[name](name, value)
        return cls(**checked, given=frozenset(given))

    def allow(self, source: str, kind: str, *names: str) -> None:
        """Refuse the options that mean nothing for this kind of file."""
        for name in sorted(self.given - {"crs", "units", "nodata", *names}):
            raise InputError(f"{source}: --{name} does not apply to {kind}.")


def _parts(name: str, value: object) -> list[Any]:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")]
    if isinstance(value, Integral):
        return [value]
    if isinstance(value, Sequence) and len(value):
        return list(value)
    raise InputError(f"{name} must be a list, or text with commas between its parts, not {value!r}.")


def _number(value: Any) -> Any:
    """Read a number that came as text; anything else is left for the check that follows."""
    for kind in (int, float) if isinstance(value, str) else ():
        try:
            return kind(value)
        except ValueError:
            continue
    return value


def _pair(name: str, value: object, form: str) -> list[Any]:
    parts = _parts(name, value)
    if len(parts) != 2:
        raise InputError(f"{name} must be {form}, not {value!r}.")
    return [_number(part) for part in parts]


def _names(name: str, value: object) -> tuple[Name, ...]:
    parts = _parts(name, value)
    if any(isinstance(part, bool) or not isinstance(part, str | Integral) or part == "" for part in parts):
        raise InputError(f"{name} must hold the names or numbers of columns, not {value!r}.")
    return tuple(part if isinstance(part, str) else int(part) for part in parts)


def _text(name: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Integral) or not str(value).strip():
        raise InputError(f"{name} must be text, not {value!r}.")
    return str(value).strip()


def _crs(name: str, value: Any) -> str:
    text = value.to_wkt() if hasattr(value, "to_wkt") else _text(name, value)
    return "none" if text.lower() == "none" else text


def _units(value: object) -> tuple[float, float]:
    parts = _parts("units", value)
    if len(parts) > 2:
        raise InputError(f"units must be one unit, or one for x and y and one for heights, not {value!r}.")
    lengths = []
    for part in map(str, parts):
        length = metres_per(part)
        if length is None:
            raise InputError(f'"{part}" is not a unit of length. {suggestion(part, METRES)}')
        lengths.append(length)
    return lengths[0], lengths[-1]


def _nodata(name: str, value: object) -> float | str:
    return "none" if str(value).lower() == "none" else finite_number(name, _number(value))


def _decimal(name: str, value: object) -> str:
    marks = {".": ".", "point": ".", ",": ",", "comma": ","}
    if str(value) not in marks:
        raise InputError(f'decimal must be "point" or "comma", not {value!r}.')
    return marks[str(value)]


def _classes(name: str, value: object) -> tuple[int, ...] | str:
    if isinstance(value, str) and value.lower() == "all":
        return "all"
    return tuple(whole_number("Each of classes", _number(part), 0, 255) for part in _parts(name, value))


def _heights(name: str, value: object) -> tuple[float, float]:
    low, high = (finite_number("Each of heights", part) for part in _pair(name, value, "LOW,HIGH"))
    if low >= high:
        raise InputError(f"heights must be LOW,HIGH with the lower one first, not {value!r}.")
    return low, high


def _shape(name: str, value: object) -> tuple[int, int]:
    rows, cols = (whole_number("Each side of shape", n, 1, 2**31) for n in _pair(name, value, "ROWS,COLS"))
    return rows, cols


_CHECKS = {
    "columns": _names,
    "values": _names,
    "crs": _crs,
    "nodata": _nodata,
    "decimal": _decimal,
    "encoding": _text,
    "layer": _text,
    "classes": _classes,
    "heights": _heights,
    "cell": positive_number,
    "shape": _shape,
}
