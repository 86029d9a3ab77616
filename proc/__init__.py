"""Procedural terrain and clouds: a few points in, a landscape out.

Names load on first use, so that ``import proc`` costs neither numba nor OpenGL.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from proc.errors import GLError, InputError

if TYPE_CHECKING:
    from proc import gl, noise
    from proc.clouds.cloud import Cloud
    from proc.export.shaders import export_glsl
    from proc.field import Field
    from proc.interpolate import METHODS, Fit, fit
    from proc.interpolate.kriging.sample_variogram import variogram
    from proc.interpolate.shape import Shape
    from proc.interpolate.validation import cross_validate
    from proc.io import read_points
    from proc.io.fits import load_fit, save_fit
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
    "Shape",
    "cross_validate",
    "export_glsl",
    "fit",
    "gl",
    "load_fit",
    "load_scene",
    "noise",
    "read_points",
    "save_fit",
    "variogram",
]

_SUBPACKAGES = ("gl", "noise")
_HOMES = {
    "Cloud": "proc.clouds.cloud",
    "Frame": "proc.render",
    "Renderer": "proc.render",
    "Scene": "proc.scene",
    "load_scene": "proc.scene",
    "export_glsl": "proc.export.shaders",
    "read_points": "proc.io",
    "Field": "proc.field",
    "METHODS": "proc.interpolate",
    "Fit": "proc.interpolate",
    "fit": "proc.interpolate",
    "Shape": "proc.interpolate.shape",
    "cross_validate": "proc.interpolate.validation",
    "variogram": "proc.interpolate.kriging.sample_variogram",
    "load_fit": "proc.io.fits",
    "save_fit": "proc.io.fits",
}


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"proc.{name}")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'proc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
