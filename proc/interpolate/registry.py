"""The methods by name. A method's module is imported when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING

from proc.errors import InputError, suggestion

if TYPE_CHECKING:
    from proc.interpolate.base import Fit

_METHODS = {
    "auto": "auto.Auto",
    "layered": "layered.Layered",
    "kriging": "kriging.Kriging",
    "idw": "idw.Idw",
    "shepard": "shepard.Shepard",
    "rbf": "rbf.Rbf",
    "linear": "mesh.linear.Linear",
    "clough-tocher": "mesh.clough_tocher.CloughTocher",
    "triangle-blend": "mesh.triangle_blend.TriangleBlend",
    "natural": "mesh.natural.Natural",
    "nearest": "nearest.Nearest",
    "min-curvature": "min_curvature.MinCurvature",
    "regression": "regression.Regression",
}

METHODS = tuple(_METHODS)


def method_class(name: object) -> "type[Fit]":
    if not isinstance(name, str) or name not in _METHODS:
        raise InputError(f'There is no method "{name}". {suggestion(str(name), METHODS)}')
    module, _, attribute = _METHODS[name].rpartition(".")
    return getattr(import_module(f"proc.interpolate.{module}"), attribute)
