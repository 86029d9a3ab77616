"""What lies on the ground."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cover:
    """The heights at which the ground changes."""

    tree_line: float
    snow_line: float
    water_level: float | None
