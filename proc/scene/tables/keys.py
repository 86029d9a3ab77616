"""The types that the tables share."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

Metres = Annotated[float, Field(ge=-1e9, le=1e9)]
Length = Annotated[float, Field(ge=1e-3, le=1e7)]
Point = Annotated[list[Metres], Field(min_length=3, max_length=3)]
Seed = Annotated[int, Field(ge=0, lt=2**32)]
Degrees = Annotated[float, Field(ge=-720, le=720)]


def _lowered(name: Any) -> Any:
    return name.strip().lower() if type(name) is str else name


AnyCase = BeforeValidator(_lowered)  # for a choice among names


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True, defer_build=True)
