"""Where the layers' nodes lie, and how a layer holds only those that are near data."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.interpolate.samples import Samples

MAX_LAYERS = 30  # three first-layer cells, counted in the last layer's, fit a shader's 32-bit integer

# The first spacing over the data's span. Every point must weigh on every first-layer node that
# reaches the bounds, or planes are not reproduced; a simplex needs more room for that than a square.
_FIRST_SPACING = {("square", 2): 1.25, ("square", 3): 1.25, ("simplex", 2): 2.5, ("simplex", 3): 5.5}
_FAR = 4.0  # first-layer cells; no node reaches this far


@dataclass(frozen=True)
class Frame:
    """Lattice coordinates. The data lie in the unit cell, and layer l has spacing 2**-l.

    The first axis is along x for either lattice, so a row of a grid runs along a row of cells.
    """

    centre: Floats
    centre_in_cell: Floats
    matrix: Floats  # from space to lattice axes; upper triangular
    spacing: float  # of the first layer, in the data's unit
    skew: tuple[float, ...]  # see nodes.py

    @classmethod
    def around(cls, data: Samples, lattice: str) -> "Frame":
        # The kernels rely on the data being inside the unit cell, however the centre was rounded.
        span = max(data.span, 1024 * float(np.spacing(np.abs(data.centre).max())), 1e-200)
        dim, spacing = data.dim, span * _FIRST_SPACING[lattice, data.dim]
        if lattice == "square":
            return cls(data.centre, np.full(dim, 0.5), np.eye(dim) / spacing, spacing, ())
        axes = np.linalg.cholesky(((dim + 1) * np.eye(dim) - 1) / dim).T  # simplex noise's, with unit edges
        centroid = np.arange(dim, 0, -1) / (dim + 1)
        skew = tuple(axes[np.triu_indices(dim)].tolist())
        return cls(data.centre, centroid, np.triu(np.linalg.inv(axes)) / spacing, spacing, skew)

    def along(self, axis: int, positions: Floats) -> Floats:
        """Return one lattice coordinate of (m, dim) positions."""
        result = (positions[:, axis] - self.centre[axis]) * self.matrix[axis, axis]
        for other in range(axis + 1, len(self.centre) if self.skew else 0):
            result += (positions[:, other] - self.centre[other]) * self.matrix[axis, other]
        result += self.centre_in_cell[axis]
        return result

    def coordinates(self, positions: Floats) -> Floats:
        """Return (dim, m) lattice coordinates."""
        return self.draw_in(np.stack([self.along(axis, positions) for axis in range(len(self.centre))]))

    @staticmethod
    def draw_in(coordinates: Floats) -> Floats:
        """Move far coordinates, in place, to where the field is as level and cell numbers still fit."""
        return np.clip(coordinates, -_FAR, _FAR, out=coordinates)


class Layer(NamedTuple):
    """Nodes in rows along x. Row (y, z) has the key ``z * (cells + 1) + y``."""

    cells: int  # along each side of the unit cell
    keys: NDArray[np.int64]  # ascending
    spans: NDArray[np.int64]  # (rows, 2): where each row starts and stops in the next two arrays
    columns: NDArray[np.int32]  # ascending in each row
    terms: NDArray[np.float32]  # (1 + nodes, terms); entry 0 is all zero, and stands for any absent node
