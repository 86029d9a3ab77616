"""Presets of ground cover, each a few changes to one table."""

from typing import Any

from proc.scene.cover import Cover
from proc.scene.description import Description

# Colours are albedos, so they are darker than the picture.
_TEMPERATE = {
    "rock_colour": "#69655d", "rock_slope": 43, "strata": 0.15, "strata_colour": "#7b7365",
    "strata_thickness": 22, "scree_colour": "#777166", "scree": 0.35,
    "grass_colour": "#454f29", "dry_colour": "#655e3c", "dryness": 0.4, "grass": 1, "fields": 0, "scrub": 0.3,
    "forest_colour": "#2d3a1e", "forest": 0.28, "tree_height": 19, "conifers": 0.15,
    "streams": 0.5, "sand_colour": "#a3967a", "beach": 3, "snow_colour": "#d9dbde", "snow_slope": 44,
}  # fmt: skip

# `lines` puts the tree line and the snow line at shares of the relief, unless the scene gives them.
PRESETS: dict[str, dict[str, Any]] = {
    "temperate": {},
    "alpine": {
        "rock_colour": "#5f5c58", "scree_colour": "#7b7770", "scree": 0.6, "dry_colour": "#5c5737",
        "forest_colour": "#2b3623", "forest": 0.6, "tree_height": 24, "conifers": 0.95, "streams": 0.6,
        "scrub": 0.55, "sand_colour": "#7d786c", "beach": 1.5,
    },
    "farmland": {"fields": 0.9, "forest": 0.14, "conifers": 0.05, "streams": 0.3, "scrub": 0.1},
    "prairie": {
        "dry_colour": "#7a6d45", "grass_colour": "#515830", "dryness": 0.7, "forest": 0.05,
        "tree_height": 13, "conifers": 0,
    },
    "tropical": {
        "rock_colour": "#46463d", "rock_slope": 56, "strata_colour": "#544f40", "scree_colour": "#64503f",
        "scree": 0.1, "grass_colour": "#425425", "dry_colour": "#5a5c2f", "forest_colour": "#29401b",
        "forest": 0.75, "conifers": 0, "sand_colour": "#c4b99e", "lines": (9, 99),
    },
    "desert": {
        "rock_colour": "#724a37", "rock_slope": 42, "strata": 0.8, "strata_colour": "#8f775d",
        "strata_thickness": 38, "scree_colour": "#6f5946", "scree": 0.8, "grass_colour": "#4c4f35",
        "dry_colour": "#665f48", "dryness": 0.8, "grass": 0.52, "scrub": 0.6,
        "forest_colour": "#3a3f28", "forest": 0.1,
        "tree_height": 6, "conifers": 0, "sand_colour": "#8f7a5e", "lines": (9, 99),
    },
    "volcanic": {
        "rock_colour": "#383534", "rock_slope": 36, "strata": 0.45, "strata_colour": "#553c31",
        "scree_colour": "#423d3b", "scree": 0.9, "grass_colour": "#475427", "dry_colour": "#565234",
        "grass": 0.6, "forest": 0.05, "tree_height": 8, "sand_colour": "#363433", "lines": (0.3, 99),
    },
    "arctic": {
        "rock_colour": "#4b4a4a", "strata": 0.35, "strata_colour": "#5d5954", "scree_colour": "#5c5955",
        "grass_colour": "#4f4f35", "dry_colour": "#5c513e", "grass": 0.6, "forest": 0, "scrub": 0,
        "sand_colour": "#585653", "snow_slope": 47, "lines": (0, 0.06),
    },
}  # fmt: skip


def materials_of(description: Description, cover: Cover) -> dict[str, Any]:
    """Return a value for each key of [materials], and `tree_line` and `snow_line` as they are drawn."""
    table = description.materials
    preset = PRESETS[table.preset or ("alpine" if cover.mountainous else "temperate")]
    values = {**_TEMPERATE, **preset, **table.model_dump(exclude_none=True)}
    values |= {"tree_line": cover.tree_line, "snow_line": cover.snow_line}
    relief = max(cover.summit - cover.valley, 100.0)
    for key, share in zip(("tree_line", "snow_line"), values.pop("lines", ()), strict=False):
        if getattr(description.terrain, key, None) is None:
            values[key] = cover.valley + share * relief
    return values
