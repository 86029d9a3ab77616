"""The typed form of a scene file; docs/scenes.md is its manual.

Released files must open for ever. Add keys freely, but to change the meaning of one, raise VERSION
and migrate.
"""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

VERSION = 1

Metres = Annotated[float, Field(ge=-1e9, le=1e9)]
Length = Annotated[float, Field(ge=1e-3, le=1e7)]
Point = Annotated[list[Metres], Field(min_length=3, max_length=3)]
Seed = Annotated[int, Field(ge=0, lt=2**32)]
Kind = Annotated[
    Literal["cumulus"], BeforeValidator(lambda kind: kind.lower() if type(kind) is str else kind)
]
Degrees = Annotated[float, Field(ge=-720, le=720)]
FieldOfView = Annotated[float, Field(ge=1, le=170)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


class NoiseTable(Table):
    extent: Length = 12000
    base: Metres = 0
    relief: Annotated[float, Field(ge=0, le=1e5)] = 1200
    width: Length = 5000


class TerrainTable(Table):
    source: str | None = None
    read: dict[str, Any] = Field(default_factory=dict)
    points: Annotated[list[Point], Field(min_length=1)] | None = None
    noise: NoiseTable | None = None
    method: str = "layered"
    options: dict[str, Any] = Field(default_factory=dict)
    detail: Annotated[float, Field(ge=0, le=4)] = 1
    seed: Seed = 0
    exaggeration: Annotated[float, Field(ge=1e-9, le=1e6)] | None = None
    tree_line: Metres | None = None
    snow_line: Metres | None = None

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        given = [key for key in ("source", "points", "noise") if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"give only one of source, points and noise, not {' and '.join(given)}")
        if self.read and self.source is None:
            raise ValueError("read needs a source to read")
        if self.source is None and self.points is None and {"method", "options"} & self.model_fields_set:
            raise ValueError("method and options need a source or points to fit")
        return self


class WaterTable(Table):
    level: Metres = 0


class CloudTable(Table):
    kind: Kind = "cumulus"
    points: Annotated[list[Point], Field(min_length=1)]
    radius: Length | list[Length] | None = None
    base: Metres | None = None
    detail: Annotated[float, Field(ge=0, le=2)] = 1
    seed: Seed = 0


class CloudFieldTable(Table):
    kind: Kind = "cumulus"
    count: Annotated[int, Field(ge=0, le=2000)] = 500
    base: Metres | None = None
    radius: Length | None = None
    extent: Length | None = None
    seed: Seed = 0


class SunTable(Table):
    azimuth: Degrees | None = None
    elevation: Annotated[float, Field(ge=-90, le=90)] = 30


class SkyTable(Table):
    haze: Annotated[float, Field(ge=0, le=100)] = 1


class WindTable(Table):
    speed: Annotated[float, Field(ge=0, le=1000)] = 10
    azimuth: Degrees = 270


class KeyframeTable(Table):
    time: Annotated[float, Field(ge=-1e9, le=1e9)]
    position: Point
    look_at: Point
    fov: FieldOfView | None = None


class CameraTable(Table):
    position: Point | None = None
    look_at: Point | None = None
    fov: FieldOfView = 40
    exposure: Annotated[float, Field(ge=-20, le=20)] = 0
    path: Annotated[list[KeyframeTable], Field(max_length=10_000)] = Field(default_factory=list)

    @model_validator(mode="after")
    def _has_direction(self) -> Self:
        if any(later.time <= earlier.time for earlier, later in pairwise(self.path)):
            raise ValueError("the times of the path must increase")
        views = [(self.position, self.look_at), *((key.position, key.look_at) for key in self.path)]
        if any(position is not None and position == look_at for position, look_at in views):
            raise ValueError("position and look_at are the same point, so there is no direction to look in")
        return self


class Description(Table):
    version: int
    terrain: TerrainTable | None = None
    water: WaterTable | None = None
    cloud: Annotated[list[CloudTable], Field(max_length=64)] = Field(default_factory=list)
    cloud_field: Annotated[list[CloudFieldTable], Field(max_length=4)] = Field(default_factory=list)
    sun: SunTable = SunTable()
    sky: SkyTable = SkyTable()
    wind: WindTable | None = None
    camera: CameraTable = CameraTable()
