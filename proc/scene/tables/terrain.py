"""Land and water."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from proc.scene.tables.keys import AnyCase, Length, Metres, Point, Seed, Table


def _hexadecimal(colour: str) -> str:
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
        raise ValueError('a colour is written in sRGB as "#rrggbb", such as "#8a7f6e"')
    return colour


Colour = Annotated[str, AfterValidator(_hexadecimal)]
Share = Annotated[float, Field(ge=0, le=1)]
Slope = Annotated[float, Field(ge=5, le=85)]
Line = Annotated[list[Point], Field(min_length=2, max_length=200)]
Preset = Literal["alpine", "temperate", "farmland", "prairie", "tropical", "desert", "volcanic", "arctic"]


class NoiseTable(Table):
    extent: Length = Field(default=12000, description="The width that the default camera shows")
    base: Metres = Field(default=0, description="The height of the valleys")
    relief: float = Field(default=1200, ge=0, le=1e5, description="From valley to summit")
    width: Length = Field(default=5000, description="From one hill to the next")


class TerrainTable(Table):
    source: str | None = Field(default=None, description="A data file, relative to the scene file")
    read: dict[str, Any] = Field(default_factory=dict, description="The options for reading it")
    points: Annotated[list[Point], Field(min_length=1)] | None = Field(
        default=None, description="Spot heights"
    )
    lines: list[Line] = Field(
        default_factory=list, max_length=64, description="Rivers and ridges: curves that the land follows"
    )
    noise: NoiseTable | None = Field(default=None, description="Hills from a seed alone")
    method: str = Field(default="layered", description="How the points are interpolated")
    options: dict[str, Any] = Field(default_factory=dict, description="Those of the method")
    detail: float = Field(
        default=1, ge=0, le=4, description="The strength of invented relief between the points"
    )
    detail_kind: Annotated[Literal["auto", "eroded"], AnyCase] = Field(
        default="auto", description="Relief as rough as the data, or gullies alone"
    )
    terraces: int = Field(
        default=0, ge=0, le=16, description="The number of cliffs and benches from foot to top"
    )
    seed: Seed = Field(default=0, description="Of the invented relief, and of the land to the horizon")
    exaggeration: Annotated[float, Field(ge=1e-9, le=1e6)] | None = Field(
        default=None, description="Multiplies heights about the water level or the lowest point"
    )
    tree_line: Metres | None = Field(default=None, description="The height at which forest ends")
    snow_line: Metres | None = Field(default=None, description="The height at which snow begins")
    edge: Annotated[Literal["horizon", "block"], AnyCase] = Field(
        default="horizon", description="Whether the land runs on to the horizon or is cut out as a block"
    )
    image: str | None = Field(default=None, description="A GeoTIFF or a plain picture to drape over the land")

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        given = [key for key in ("source", "points", "noise") if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"give only one of source, points and noise, not {' and '.join(given)}")
        if self.read and self.source is None:
            raise ValueError("read needs a source to read")
        if self.lines and self.points is None:
            raise ValueError("lines need points to run among")
        if self.source is None and self.points is None and {"method", "options"} & self.model_fields_set:
            raise ValueError("method and options need a source or points to fit")
        return self


class MaterialsTable(Table):
    """What the ground is made of. Keys that are left out come from the preset; a change costs no refit."""

    preset: Annotated[Preset, AnyCase] | None = Field(
        default=None, description="The values of all other keys"
    )
    rock_colour: Colour | None = Field(default=None, description="Of cliffs and outcrops")
    rock_slope: Slope | None = Field(default=None, description="Degrees above which rock is bare")
    strata: Share | None = Field(default=None, description="How strongly rock is banded and ledged")
    strata_colour: Colour | None = Field(default=None, description="Of every other band")
    strata_thickness: Annotated[float, Field(ge=0.1, le=1000)] | None = Field(
        default=None, description="Of a typical band, in metres"
    )
    scree_colour: Colour | None = Field(default=None, description="Of talus and bare soil")
    scree: Share | None = Field(default=None, description="How far fallen rock spreads below cliffs")
    grass_colour: Colour | None = Field(default=None, description="Of grass on moist ground")
    dry_colour: Colour | None = Field(default=None, description="Of grass on dry and high ground")
    dryness: Share | None = Field(default=None, description="How much of the grass is dry")
    grass: Share | None = Field(default=None, description="How much of the soil grass covers")
    fields: Share | None = Field(default=None, description="How much of the level ground is farmed")
    scrub: Share | None = Field(default=None, description="How thickly bushes dot open ground")
    forest_colour: Colour | None = Field(default=None, description="Of leaves and needles")
    forest: Share | None = Field(
        default=None, description="How much of the land below the tree line is wooded"
    )
    tree_height: Annotated[float, Field(ge=1, le=60)] | None = Field(default=None, description="In metres")
    conifers: Share | None = Field(default=None, description="Their share among the trees")
    streams: Share | None = Field(default=None, description="How strongly drainage shows")
    sand_colour: Colour | None = Field(default=None, description="Of beaches and the bed of the water")
    beach: Annotated[float, Field(ge=0, le=1000)] | None = Field(
        default=None, description="Metres above the water that sand reaches"
    )
    snow_colour: Colour | None = Field(default=None, description="Of snow")
    snow_slope: Slope | None = Field(default=None, description="Degrees above which snow slides off")


class WaterTable(Table):
    level: Metres = Field(default=0, description="The height of the surface")
    waves: Share = Field(default=0.4, description="From a mirror to a gale")
    colour: Colour = Field(default="#0b2436", description="Of deep water, without its reflections")
    clarity: Length | None = Field(default=None, description="The depth in metres to which the bed shows")
