"""What `proc grid` evaluates: a fit to points, or a raster between its cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.field import Field, lattice
from proc.io.frames import Frame
from proc.io.headings import heading
from proc.io.points import Points

_ON_NODE = 1e-6  # of a cell


class RasterSurface(Field):
    """A raster with its voids filled: its own numbers at its nodes, and Catmull-Rom between them.

    `outside` is "extrapolate", "nodata" or None. Only the first gives values beyond the raster's
    edge, and only the second leaves empty the voids that reach that edge.
    """

    dim = 2
    bounds: tuple[float, ...]

    def __init__(self, points: Points, outside: str | None) -> None:
        assert points.raster is not None
        self.bounds, self._outside, self._array = points.bounds, outside, points.filled()
        self._margin = _voids_at_edge(np.isnan(points.raster)) if outside == "nodata" else None

    @cached_property
    def _smooth(self) -> Field:
        from proc.field.raster import Raster  # late: it needs numba

        return Raster(self._array, self.bounds)

    def _cells(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        (west, south, east, north), (rows, cols) = self.bounds, self._array.shape
        return (north - y) * ((rows - 1) / (north - south)), (x - west) * ((cols - 1) / (east - west))

    def _values(self, positions: Floats) -> Floats:
        values = self._smooth._values(positions)
        if self._outside != "extrapolate":
            cells = np.rint(self._cells(*positions.T))
            nearest = np.clip(cells, 0, np.array(self._array.shape)[:, None] - 1).astype(np.intp)
            values[(cells != nearest).any(axis=0)] = np.nan
            if self._margin is not None:
                values[self._margin[tuple(nearest)]] = np.nan
        return values

    def _grid(self, axes: Sequence[Floats]) -> Floats:
        cells = self._cells(*axes)
        nodes = [
            np.clip(np.rint(part), 0, count - 1) for part, count in zip(cells, self._array.shape, strict=True)
        ]
        if any(np.abs(part - node).max() > _ON_NODE for part, node in zip(cells, nodes, strict=True)):
            return super()._grid(axes)
        picked = np.ix_(*(node.astype(np.intp) for node in nodes))
        return (
            self._array[picked]
            if self._margin is None
            else np.where(self._margin[picked], np.nan, self._array[picked])
        )


def _voids_at_edge(void: NDArray[np.bool_]) -> NDArray[np.bool_]:
    from scipy import ndimage

    return np.asarray(~ndimage.binary_fill_holes(~void))


@dataclass(frozen=True)
class Layers:
    """A field, and perhaps its variance, as named columns of values in a frame."""

    field: Field
    variance: Field | None
    value_names: Sequence[str]
    frame: Frame
    #: The unit, in metres, that the values had in their file.
    own_unit: float

    @property
    def names(self) -> tuple[str, ...]:
        names = list(self.value_names)
        if self.own_unit != self.frame.height_unit and self.field.dim == 2:
            names = [f"{heading(name).name} (m)" for name in names]
        if self.variance is not None:
            names += ["variance"] if len(names) == 1 else [f"{name} variance" for name in names]
        return tuple(names)

    def at(self, positions: Floats) -> Floats:
        """Evaluate at positions in metres. One that is not finite gets NaN."""
        known = np.isfinite(positions).all(axis=1)
        result = np.full((len(positions), len(self.names)), np.nan)
        if known.any():
            result[known] = self._joined([part(positions[known]) for part in self._fields()], 1)
        return result

    def on(self, axes: list[Floats]) -> Floats:
        """Evaluate on a grid in the frame."""
        if self.frame.to_metres is None:
            return self._joined([part._grid(axes) for part in self._fields()], len(axes))
        shape = [len(axis) for axis in reversed(axes)]
        return self.at(self.frame.to_metres(lattice.nodes(axes, 0, int(np.prod(shape))))).reshape(*shape, -1)

    def _fields(self) -> list[Field]:
        return [self.field] if self.variance is None else [self.field, self.variance]

    def _joined(self, results: list[Floats], leading: int) -> Floats:
        unit = self.frame.height_unit if self.field.dim == 2 else 1.0
        parts = [
            part.reshape(*part.shape[:leading], -1) / unit**power for power, part in enumerate(results, 1)
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
