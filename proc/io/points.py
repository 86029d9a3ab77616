"""What every reader returns."""

from dataclasses import dataclass

from proc.checks import Floats


@dataclass(frozen=True)
class Points:
    """Positions (n, d), their values (n,) or (n, k), and the coordinate system of the positions.

    `raster` is None for scattered points. For a raster it is the array itself, laid out as
    `Field.grid` returns it with NaN in the voids, and its outer nodes lie on `bounds`.
    """

    positions: Floats
    values: Floats
    crs: str | None = None
    raster: Floats | None = None

    @property
    def bounds(self) -> tuple[float, ...]:
        """(west, south, east, north), with bottom and top in 3D."""
        return (*self.positions.min(axis=0).tolist(), *self.positions.max(axis=0).tolist())
