"""The sun, the air and the camera."""

import re
from datetime import date, datetime
from itertools import pairwise
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, Field, model_validator

from proc.scene.tables.keys import Degrees, Point, Table

FieldOfView = Annotated[float, Field(ge=1, le=170)]

_YEARS = (1600, 2400)  # in which the formulas of scene/solar.py hold


def _written(moment: Any) -> Any:
    """TOML has dates of its own, which need no quotes."""
    return moment.isoformat() if isinstance(moment, date) else moment


class SunTable(Table):
    azimuth: Degrees | None = Field(default=None, description="Degrees clockwise from north")
    elevation: float = Field(default=30, ge=-90, le=90, description="Degrees above the horizon")
    time: Annotated[str, Field(max_length=40), BeforeValidator(_written)] | None = Field(
        default=None, description="A date and time instead of the angles, as in 2025-06-21T18:30:00+02:00"
    )
    zone: Annotated[str, Field(max_length=64)] | None = Field(
        default=None, description="The time zone of a time without an offset, as in Europe/Zurich"
    )
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = Field(
        default=None, description="Degrees north, for the time; by default the terrain's"
    )
    longitude: Annotated[float, Field(ge=-180, le=360)] | None = Field(
        default=None, description="Degrees east, for the time; by default the terrain's"
    )

    @model_validator(mode="after")
    def _is_one_moment(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both latitude and longitude, or neither")
        if self.moment() is None and (self.zone is not None or self.latitude is not None):
            raise ValueError("zone, latitude and longitude need a time, as in 2025-06-21T18:30:00+02:00")
        return self

    def moment(self) -> datetime | None:
        if self.time is None:
            return None
        try:
            moment = datetime.fromisoformat(self.time)
        except ValueError:
            moment = None
        if moment is None or not re.search(r"\d[Tt ]\d", self.time):
            raise ValueError(f'time "{self.time}" is not a date and an hour like 2025-06-21T18:30:00+02:00')
        if not _YEARS[0] <= moment.year <= _YEARS[1]:
            raise ValueError(f"time must lie in the years {_YEARS[0]} to {_YEARS[1]}")
        if (moment.tzinfo is None) == (self.zone is None):
            raise ValueError('time needs one of an offset, such as +02:00 or Z, and zone = "Europe/Zurich"')
        return moment if self.zone is None else _in_zone(moment, self.zone)


def _in_zone(moment: datetime, name: str) -> datetime:
    try:
        moment = moment.replace(tzinfo=ZoneInfo(name))
    except (LookupError, ValueError, OSError):
        raise ValueError(f'no time zone "{name}" is known here. Name one like Europe/Zurich') from None
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise ValueError(f"clocks in {name} change at that time, so give it an offset instead of a zone")
    return moment


class SkyTable(Table):
    haze: float = Field(default=1, ge=0, le=100, description="Dust and droplets; 1 is a clear summer day")


class KeyframeTable(Table):
    time: float = Field(ge=-1e9, le=1e9, description="Seconds")
    position: Point = Field(description="Where the camera is then")
    look_at: Point = Field(description="The point in the middle of its picture")
    fov: FieldOfView | None = Field(
        default=None, description="Vertical field of view; by default the camera's"
    )


class CameraTable(Table):
    position: Point | None = Field(default=None, description="Where the camera stands")
    look_at: Point | None = Field(default=None, description="The point in the middle of the picture")
    fov: FieldOfView = Field(default=40, description="Vertical field of view, in degrees")
    exposure: float = Field(default=0, ge=-20, le=20, description="Stops on top of the automatic exposure")
    auto_exposure: bool = Field(
        default=True, description="Follow the light; if not, the stops count from a clear noon"
    )
    path: list[KeyframeTable] = Field(default_factory=list, max_length=10_000, description="Keyframes")

    @model_validator(mode="after")
    def _has_direction(self) -> Self:
        if any(later.time <= earlier.time for earlier, later in pairwise(self.path)):
            raise ValueError("the times of the path must increase")
        views = [(self.position, self.look_at), *((key.position, key.look_at) for key in self.path)]
        if any(position is not None and position == look_at for position, look_at in views):
            raise ValueError("position and look_at are the same point, so there is no direction to look in")
        return self
