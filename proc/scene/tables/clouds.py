"""Clouds and the wind."""

from typing import Annotated, Literal

from pydantic import Field

from proc.scene.tables.keys import AnyCase, Degrees, Length, Metres, Point, Seed, Table

Kind = Annotated[Literal["cumulus"], AnyCase]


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


class WindTable(Table):
    speed: Annotated[float, Field(ge=0, le=1000)] = 10
    azimuth: Degrees = 270
