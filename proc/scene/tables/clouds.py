"""Clouds and the wind."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from proc.scene.tables.keys import AnyCase, Degrees, Length, Metres, Point, Seed, Table

Kind = Annotated[
    Literal[
        "cumulus",
        "congestus",
        "cumulonimbus",
        "stratocumulus",
        "stratus",
        "fog",
        "altocumulus",
        "cirrus",
        "lenticular",
    ],
    AnyCase,
]
LayerKindName = Annotated[
    Literal[
        "cumulus", "congestus", "cumulonimbus", "stratocumulus", "stratus", "fog", "altocumulus", "cirrus"
    ],
    AnyCase,
]
Points = Annotated[list[Point], Field(min_length=1)]
Share = Annotated[float, Field(ge=0, le=1)]


class CloudKeyframeTable(Table):
    time: Annotated[float, Field(ge=-1e9, le=1e9)] = Field(description="Seconds")
    points: Points | None = Field(None, description="Where the cloud's points are then")
    radius: Length | list[Length] | None = Field(None, description="Their radii then")


class CloudTable(Table):
    kind: Kind = Field("cumulus", description="What grows around the points")
    points: Points | None = Field(None, description="The cloud contains each of them")
    radius: Length | list[Length] | None = Field(None, description="One, or one for each point")
    base: Metres | None = Field(None, description="The height at which it flattens")
    detail: Annotated[float, Field(ge=0, le=2)] = Field(1, description="The strength of the billows")
    seed: Seed = Field(0, description="Of the billows")
    clear: list[Point] = Field(default_factory=list, description="The cloud contains none of them")
    clear_radius: Length | list[Length] | None = Field(None, description="Of the clear air around those")
    silhouette: str | None = Field(
        None, description="A picture whose figure gives the outline, in place of points"
    )
    position: Point | None = Field(None, description="The middle of the silhouette")
    width: Length | None = Field(None, description="The width of the silhouette")
    facing: Degrees = Field(180, description="The azimuth from which the silhouette reads rightly")
    keyframe: Annotated[list[CloudKeyframeTable], Field(max_length=1000)] = Field(
        default_factory=list, description="The points at later times"
    )

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if (self.points is None) == (self.silhouette is None):
            raise ValueError("give either points or a silhouette")
        if self.silhouette is None and {"position", "width", "facing"} & self.model_fields_set:
            raise ValueError("position, width and facing belong to a silhouette")
        if self.silhouette is not None and (self.position is None or self.width is None):
            raise ValueError("a silhouette needs a position and a width")
        if self.silhouette is not None and (self.radius is not None or self.keyframe):
            raise ValueError("radius and keyframe belong to points, not to a silhouette")
        if any(later.time <= earlier.time for earlier, later in pairwise(self.keyframe)):
            raise ValueError("the times of the keyframes must increase")
        return self


class CloudFieldTable(Table):
    kind: Kind = Field("cumulus", description="Of all its clouds")
    count: Annotated[int, Field(ge=0, le=2000)] = Field(500, description="How many clouds, at most")
    base: Metres | None = Field(None, description="Their common base")
    radius: Length | None = Field(None, description="Of a typical turret")
    extent: Length | None = Field(None, description="How far out they reach")
    seed: Seed = Field(0, description="Of their shapes and places")


class CloudLayerTable(Table):
    kind: LayerKindName = Field("cumulus", description="Sets its look, and the defaults of the other keys")
    coverage: Share | None = Field(None, description="The share of the ground that it covers")
    base: Metres | None = Field(None, description="The height of its underside")
    top: Metres | None = Field(None, description="The height of its highest tops")
    width: Length | None = Field(None, description="From one cloud or cell to the next")
    density: Annotated[float, Field(ge=0.01, le=10)] = Field(1, description="Times the density of its kind")
    rain: Share = Field(0, description="How hard it rains under its thickest parts")
    steer: Annotated[list[Point], Field(max_length=500)] = Field(
        default_factory=list, description="Points [x, y, coverage] that steer the coverage around them"
    )
    steer_radius: Length | None = Field(None, description="How far those hold sway")
    seed: Seed = Field(0, description="Of its pattern")

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.base is not None and self.top is not None and self.top <= self.base:
            raise ValueError("top must be above base")
        for index, (_, _, coverage) in enumerate(self.steer):
            if not 0 <= coverage <= 1:
                raise ValueError(
                    f"steer.{index} is [x, y, coverage], and a coverage is from 0 to 1, not {coverage:g}"
                )
        return self


class WindTable(Table):
    speed: Annotated[float, Field(ge=0, le=1000)] = Field(10, description="Metres a second")
    azimuth: Degrees = Field(270, description="From which it blows")
    churn: Annotated[float, Field(ge=0, le=100)] = Field(1, description="How fast the clouds' detail evolves")
