"""What lies on the ground."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cover:
    """The heights at which the ground changes, as they are drawn."""

    tree_line: float
    snow_line: float
    water_level: float | None
    valley: float = 0.0  # the lowest dry land
    summit: float = 0.0
    mountainous: bool = False  # in true heights
    clarity: float | None = None  # of a model's water, which is there to show its bed
