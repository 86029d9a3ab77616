"""Values as they are typed on a command line."""

import re
import tomllib
from typing import Annotated, Any

import typer

from proc.cli.reading import flag
from proc.errors import InputError

Input = Annotated[
    str, typer.Argument(metavar="INPUT", help="A scene file, a bundled scene, a point file or a raster.")
]
Settings = Annotated[
    list[str] | None, flag("set", "KEY=VALUE", "Replace a key of the scene, as in sun.elevation=10.")
]
Workers = Annotated[int | None, flag("workers", "N", "Share the work among N local Dask workers.")]
Scheduler = Annotated[
    str | None, flag("scheduler", "ADDRESS", "Share the work among the workers of this Dask scheduler.")
]


def overrides(pairs: list[str] | None, read: dict[str, Any]) -> dict[str, Any]:
    """Return the keys of a scene that --set and the reading flags replace."""
    return {f"terrain.read.{key}": value for key, value in read.items()} | dict(map(_setting, pairs or []))


def options(pairs: list[str] | None) -> dict[str, Any]:
    """Return the options of a method, in which a key with dots names a part of a table."""
    settings: dict[str, Any] = {}
    for key, value in map(_setting, pairs or []):
        *tables, name = key.replace("-", "_").split(".")
        holder = settings
        for table in tables:
            holder = holder.setdefault(table, {}) if isinstance(holder, dict) else holder
        if not isinstance(holder, dict):
            raise InputError(f"Cannot set {key}, because a part of it was already set to a value.")
        holder[name] = value
    return settings


def _setting(pair: str) -> tuple[str, Any]:
    """Read KEY=VALUE. The value is TOML or, where it is not, plain text."""
    key, equals, text = pair.partition("=")
    if not equals or not key.strip():
        raise InputError(f'--set takes KEY=VALUE, not "{pair}".')
    try:
        return key.strip(), tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return key.strip(), text.strip()


def frame_size(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*0*([1-9][0-9]{0,8})\s*[xX\u00d7]\s*0*([1-9][0-9]{0,8})\s*", text)
    if not found:
        raise InputError(f'--size must be WIDTHxHEIGHT in pixels, as in 1280x720, not "{text}".')
    return int(found[1]), int(found[2])


def grid_size(text: str | None) -> list[int] | None:
    return _numbers(text, int, "[xX]", "--size must be a whole number, or COLSxROWS as in 800x600")


def corners(text: str | None) -> list[float] | None:
    return _numbers(text, float, "[, ]+", "--bounds must be numbers, as in 0,0,800,600")


def _numbers(text: str | None, kind: type, separator: str, rule: str) -> list[Any] | None:
    try:
        return None if text is None else [kind(part) for part in re.split(separator, text.strip())]
    except ValueError:
        raise InputError(f'{rule}, not "{text}".') from None
