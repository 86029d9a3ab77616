"""A scene's materials and water, as the uniforms of shaders/terrain/style.glsl."""

import math
from typing import Any

import numpy as np

from proc.scene import Scene
from proc.scene.materials import materials_of
from proc.scene.tables.terrain import WaterTable

NO_WATER = -1e9

_ALPINE_RELIEF_M = 1800.0
_CLARITY_M = 22.0  # of a clean sea
_COLOURS = ("rock", "strata", "scree", "grass", "dry", "forest", "sand", "snow")
_SHARES = ("strata", "scree", "dryness", "grass", "fields", "scrub", "forest", "conifers", "streams")


def staged_height(scene: Scene, height: float | None) -> float:
    return NO_WATER if height is None else (height - float(scene.origin[2])) * scene.scale


def style_of(scene: Scene) -> dict[str, Any]:
    cover, water = scene.cover, scene.description.water or WaterTable()
    values = materials_of(scene.description, cover)
    clarity = water.clarity or cover.clarity
    return {
        **{f"{name}_colour": _linear(values[f"{name}_colour"]) for name in _COLOURS},
        **{f"{name}_share": float(values[name]) for name in _SHARES},
        **{name: math.tan(math.radians(values[name])) for name in ("rock_slope", "snow_slope")},
        **{name: float(values[name]) for name in ("strata_thickness", "beach")},
        "tree_height": values["tree_height"] * min(scene.scale, 1.0) if values["forest"] else 0.0,
        "cover_levels": tuple(
            staged_height(scene, height)
            for height in (cover.water_level, values["tree_line"], values["snow_line"])
        ),
        "cover_spread": float(
            np.clip((cover.summit - cover.valley) * scene.scale / _ALPINE_RELIEF_M, 0.05, 1)
        ),
        "water_colour": _linear(water.colour),
        "water_waves": water.waves,
        "water_clarity": clarity * scene.scale if clarity else _CLARITY_M,
        "water_glassy": float(cover.clarity is not None),
    }


def features_of(scene: Scene, style: dict[str, Any]) -> dict[str, str]:
    """Return the stand-in for shaders/terrain/features.glsl."""
    draped = scene.terrain is not None and scene.terrain.drape is not None
    has = {"FARMED": style["fields_share"] > 0, "WOODED": style["tree_height"] > 0, "DRAPED": draped}
    lines = (f"const bool {name} = {str(value).lower()};" for name, value in has.items())
    return {"terrain/features.glsl": "\n".join(lines)}


def _linear(colour: str) -> tuple[float, ...]:
    encoded = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return tuple(np.where(encoded > 0.04045, ((encoded + 0.055) / 1.055) ** 2.4, encoded / 12.92).tolist())
