"""Land and water."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from proc.scene.tables.keys import Length, Metres, Point, Seed, Table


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


class MaterialsTable(Table):
    """What the ground is made of. A change here costs no refit."""


class WaterTable(Table):
    level: Metres = 0
