"""What the renderers need to know of a cloud."""

import numpy as np

from proc.checks import Floats
from proc.field import Field


class Body(Field):
    """Positive inside, and near the surface about the depth below it in metres."""

    dim = 3
    bounds: tuple[float, ...]  # a box that holds all of it
    points: Floats  # (n, 3) that it was shaped by
    radii: Floats  # (n,)
    size: float  # the typical radius
    base: float  # the height of its underside
    detail: float = 0.0  # how much detail finer than the field's own the default renderer adds
    kind: str = "cumulus"
    heading: float = 90.0  # the azimuth along which its grain runs

    @property
    def balls(self) -> Floats:
        """Rows of (x, y, z, radius) that roughly make it up."""
        return np.column_stack([self.points, self.radii])
