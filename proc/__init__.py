"""Procedural terrain and clouds: a few points in, a landscape out.

Names load on first use, so that ``import proc`` costs neither numba nor OpenGL.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from proc.errors import GLError, InputError

if TYPE_CHECKING:
    from proc import gl, noise
    from proc.field import Field
    from proc.interpolate import METHODS, Fit, fit
    from proc.io import read_points

__all__ = ["METHODS", "Field", "Fit", "GLError", "InputError", "fit", "gl", "noise", "read_points"]

_SUBPACKAGES = ("gl", "noise")
_HOMES = {
    "read_points": "proc.io",
    "Field": "proc.field",
    "METHODS": "proc.interpolate",
    "Fit": "proc.interpolate",
    "fit": "proc.interpolate",
}


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"proc.{name}")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'proc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
