"""The map style."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from proc.scene.tables.keys import AnyCase, Metres, Table


class MapTable(Table):
    title: Annotated[str, Field(max_length=120)] | None = Field(
        default=None, description="By default the name of the file"
    )
    bounds: Annotated[list[Metres], Field(min_length=4, max_length=4)] | None = Field(
        default=None, description="West, south, east and north; by default those of the terrain"
    )
    colours: Annotated[Literal["atlas", "desert", "grey"], AnyCase] = Field(
        default="atlas", description="The colours of the heights on land"
    )
    sea_level: Metres | None = Field(default=None, description="Blue below it; by default the water's level")
    hillshade: float = Field(default=1, ge=0, le=3, description="The strength of the shaded relief")
    interval: Annotated[float, Field(ge=0, le=1e9)] | None = Field(
        default=None, description="Metres between contours, or 0 for none; by default a round number"
    )
    points: bool | None = Field(
        default=None, description="Mark the sample points; by default up to 5,000 of them"
    )
    legend: bool = Field(default=True, description="Add the title, legend, scale bar and coordinates")

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.bounds and min(self.bounds[2] - self.bounds[0], self.bounds[3] - self.bounds[1]) < 1e-3:
            raise ValueError("bounds are west, south, east and north, at least a millimetre apart")
        return self
