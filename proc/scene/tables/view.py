"""The sun, the air and the camera."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from proc.scene.tables.keys import Degrees, Point, Table

FieldOfView = Annotated[float, Field(ge=1, le=170)]


class SunTable(Table):
    azimuth: Degrees | None = None
    elevation: Annotated[float, Field(ge=-90, le=90)] = 30


class SkyTable(Table):
    haze: Annotated[float, Field(ge=0, le=100)] = 1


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
