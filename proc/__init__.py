"""Procedural terrain and clouds: a few points in, a landscape out.

Names load on first use, so that ``import proc`` costs neither numba nor OpenGL.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from proc.errors import GLError, InputError

if TYPE_CHECKING:
    from proc import gl, noise
    from proc.clouds.cloud import Cloud
    from proc.field import Field
    from proc.interpolate import METHODS, Fit, fit
    from proc.io import read_points
    from proc.render import Frame, Renderer
    from proc.scene import Scene, load_scene

__all__ = [
    "METHODS",
    "Cloud",
    "Field",
    "Fit",
    "Frame",
    "GLError",
    "InputError",
    "Renderer",
    "Scene",
    "fit",
    "gl",
    "load_scene",
    "noise",
    "read_points",
]

_SUBPACKAGES = ("gl", "noise")
_HOMES = {
    "Cloud": "proc.clouds.cloud",
    "Frame": "proc.render",
    "Renderer": "proc.render",
    "Scene": "proc.scene",
    "load_scene": "proc.scene",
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
