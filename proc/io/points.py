"""What `read_points` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.errors import InputError
from proc.field import lattice
from proc.io.contents import counted
from proc.io.conversion import Conversion


@dataclass(frozen=True)
class Provenance:
    """How points came out of their file."""

    format: str = "array"
    #: What the coordinates and the values are called there.
    names: tuple[str, ...] = ()
    #: Rows or cells that were left out, counted by reason.
    dropped: dict[str, int] = field(default_factory=dict)
    conversion: Conversion = field(default_factory=Conversion)
    #: The bounds in the file's own coordinates.
    bounds: tuple[float, ...] = ()
    #: The further columns that were asked for, with a row for each point.
    extra: dict[str, Floats] = field(default_factory=dict)


class Points:
    """Positions in metres and their values."""

    #: (n, 2) or (n, 3).
    positions: Floats
    #: (n,), or (n, k) for several value columns.
    values: Floats
    #: The system of the positions, as an EPSG code or WKT; None if it is not known.
    crs: str | None
    #: None for scattered points. For a raster, the array as `Field.grid` lays it out, with NaN in
    #: the voids and its outer nodes on `bounds`; `positions` and `values` are then its valid cells.
    raster: Floats | None = None

    def __init__(
        self, positions: Floats, values: Floats, crs: str | None = None, provenance: Provenance | None = None
    ) -> None:
        self.positions, self.values, self.crs = positions, values, crs
        self._provenance = provenance or Provenance()

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<Points: {self._description()}>"

    @property
    def bounds(self) -> tuple[float, ...]:
        """(west, south, east, north) or, in 3D, (west, south, bottom, east, north, top)."""
        return extent(self.positions)

    def filled(self) -> Floats:
        """Return `raster` with its voids interpolated from the cells around them."""
        if self.raster is None:
            raise InputError("Scattered points have no raster to fill; use proc.fit.")
        if len(self) == self.raster.size:
            return self.raster
        from proc.io.voids import filled  # late: it needs numba

        return filled(self.raster, self.bounds)

    def summary(self) -> dict[str, Any]:
        """Return what ``proc info --json`` prints."""
        low, high = self._ranges()
        own = self._provenance
        return {
            "count": len(self),
            "min": low,
            "max": high,
            "crs": self.crs,
            "format": own.format,
            "columns": list(own.names),
            "dropped": sum(own.dropped.values()),
            "shape": None if self.raster is None else list(self.raster.shape),
            "source_crs": own.conversion.source_crs,
            "source_bounds": list(own.bounds),
        }

    def _ranges(self) -> tuple[list[float], list[float]]:
        """Return the least and the greatest of each coordinate and value."""
        columns = [*self.positions.T, *self.values.reshape(len(self), -1).T]
        return [float(column.min()) for column in columns], [float(column.max()) for column in columns]

    def _description(self) -> str:
        own = self._provenance
        reasons = ", ".join(f"{count:,} for {reason}" for reason, count in own.dropped.items() if count)
        dropped = f"dropped {reasons}" if reasons else "none dropped"
        return f"{counted(len(self), 'point')} from {', '.join(own.names)}; {dropped}"


class RasterPoints(Points):
    """A raster. Its cells become points, at three times the memory, only when they are asked for."""

    raster: Floats

    def __init__(self, raster: Floats, bounds: tuple[float, ...], provenance: Provenance) -> None:
        self.raster, self._bounds, self._provenance = raster, bounds, provenance
        self.crs = provenance.conversion.crs

    def __len__(self) -> int:
        return self.raster.size - sum(self._provenance.dropped.values())

    @property
    def bounds(self) -> tuple[float, ...]:
        return self._bounds

    @cached_property
    def positions(self) -> Floats:  # type: ignore[override]
        x, y = lattice.axes(2, self.raster.shape, self._bounds)
        rows, cols = np.nonzero(~np.isnan(self.raster))
        return np.column_stack([x[cols], y[rows]])

    @cached_property
    def values(self) -> Floats:  # type: ignore[override]
        return self.raster[~np.isnan(self.raster)]

    def _ranges(self) -> tuple[list[float], list[float]]:
        x, y = lattice.axes(2, self.raster.shape, self._bounds)
        valid = ~np.isnan(self.raster)
        columns = x[valid.any(axis=0)], y[valid.any(axis=1)], self.raster
        return [float(np.nanmin(part)) for part in columns], [float(np.nanmax(part)) for part in columns]

    def _description(self) -> str:
        rows, cols = self.raster.shape
        voids = counted(self.raster.size - len(self), "void")
        return f"{cols:,} x {rows:,} cells of {self._provenance.names[-1]}; {voids}"


def extent(positions: Floats) -> tuple[float, ...]:
    """Return the bounds of positions. One column at a time is many times faster than along an axis."""
    return (*(float(axis.min()) for axis in positions.T), *(float(axis.max()) for axis in positions.T))
