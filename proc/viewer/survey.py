"""Heights from a data file, as points to edit. The edits go to a new file, never to that one."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.field import lattice
from proc.field.raster import Raster
from proc.io import Points
from proc.io.atomic import replacing

_HANDLES = 20  # along the longer side of a raster
_ROWS_AT_A_TIME = 1 << 16


@dataclass(frozen=True, eq=False)
class Survey:
    """`rows` are (x, y, height).

    A raster's cells are too many and too close to drag. Its rows are a coarse lattice of handles,
    which go only up and down, and carry the cells around them along.
    """

    points: Points
    rows: Floats
    lattice_heights: Floats | None = None  # as they were read, laid out as a grid

    @classmethod
    def of(cls, points: Points) -> "Survey":
        if points.raster is None or min(points.raster.shape) < 2:
            return cls(points, np.column_stack([points.positions, points.values]))
        cells, span = points.filled(), np.ptp(np.reshape(points.bounds, (2, 2)), axis=0)[::-1]
        shape = np.clip(np.round(_HANDLES * span / span.max()).astype(int), 2, cells.shape)
        nodes = lattice.nodes(lattice.axes(2, shape.tolist(), points.bounds), 0, int(shape.prod()))
        nearest = (
            np.linspace(0, n - 1, count).round().astype(int)
            for n, count in zip(cells.shape, shape, strict=True)
        )
        heights = cells[np.ix_(*nearest)]
        return cls(points, np.column_stack([nodes, heights.ravel()]), heights)

    @property
    def suffix(self) -> str:
        return ".csv" if self.lattice_heights is None else ".tif"

    @property
    def read(self) -> dict[str, Any]:
        """The options with which the written file reads back as it is."""
        return (
            {"crs": self.points.crs or "none"} if self.lattice_heights is None or not self.points.crs else {}
        )

    def with_rows(self, rows: Floats) -> "Survey":
        return replace(self, rows=rows)

    def write(self, path: Path) -> None:
        if self.lattice_heights is None:
            with replacing(path) as file:
                file.write(b"x,y,z\n")
                for start in range(0, len(self.rows), _ROWS_AT_A_TIME):
                    part = self.rows[start : start + _ROWS_AT_A_TIME]
                    file.write(("%.15g,%.15g,%.15g\n" * len(part) % tuple(part.ravel().tolist())).encode())
            return
        from proc.io.geotiff import write_geotiff  # late: GDAL is slow to load
        from proc.io.grid import Grid

        cells, bounds = self.points.raster, self.points.bounds
        assert cells is not None
        lift = Raster(self.rows[:, 2].reshape(self.lattice_heights.shape) - self.lattice_heights, bounds)
        north_to_south = -lattice.axes(2, cells.shape, bounds)[1]

        def sample(axes: list[Floats]) -> Floats:
            return (cells[np.searchsorted(north_to_south, -axes[1])] + lift._grid(axes))[..., None]

        write_geotiff(path, Grid(cells.shape, bounds, self.points.crs, ("x", "y"), ("z",), sample))
