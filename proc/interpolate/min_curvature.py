"""Minimum curvature with tension (Smith and Wessel's, in Dressler 1.2.4).

The surface is a quadratic B-spline on a grid. It minimises

    (1 - T) * bending + T * stretching + a stiff spring to each point,

whose Euler equation away from the points is (1 - T) del^4 f = T del^2 f, with free edges. Points act
where they are, not at the nearest node, and several in a cell are fitted by least squares.
"""

import math
from functools import reduce
from itertools import combinations_with_replacement
from typing import Annotated

import numpy as np
from scipy import ndimage, sparse

from proc.checks import Floats
from proc.errors import InputError
from proc.interpolate import multigrid
from proc.interpolate.base import Fit
from proc.interpolate.options import Limits, Options, Positive
from proc.interpolate.samples import Samples

MAX_CELLS = {2: 6_000_000, 3: 1_000_000}  # solving takes about 1.3 kB a cell in 2D, 6 kB in 3D

_CELLS = {2: (128**2, 1024**2), 3: (16**3, 56**3)}  # the fewest and the most by default
_CELLS_PER_SPACING = {2: 4, 3: 3}
_MARGIN = 0.08  # of the span, added on each side; the fit levels off over it
_SPRING = 300.0  # in cells; a stiffer one chases noise within a cell, and slows the solver
_SLACK = 1e-4  # of stretching, over the squared side: it settles a tilt that the points leave open
# The products of one cell's three B-splines, and of their first and second derivatives, integrated.
_CELL = (
    np.array([[6, 13, 1], [13, 54, 13], [1, 13, 6]]) / 120,
    np.array([[2, -1, -1], [-1, 2, -1], [-1, -1, 2]]) / 6,
    np.array([[1.0, -2, 1], [-2, 4, -2], [1, -2, 1]]),
)


class MinCurvatureOptions(Options):
    tension: Annotated[float, Limits(ge=0, le=1)] = 0.0
    cell: Positive | None = None  # the side of the grid's cells


class MinCurvature(Fit):
    Options = MinCurvatureOptions

    def __init__(self, data: Samples, options: MinCurvatureOptions) -> None:
        sides = data.high - data.low + 2 * _MARGIN * data.span
        spacing = float(sides.prod() / len(data)) ** (1 / data.dim) if len(data) > 1 else data.span
        wanted = np.clip(len(data) * _CELLS_PER_SPACING[data.dim] ** data.dim, *_CELLS[data.dim])
        self._cell = options.cell or float((sides / data.span).prod() / wanted) ** (1 / data.dim) * data.span
        super().__init__(data, options.resolved(cell=self._cell))
        cells = math.prod(max(side / self._cell, 1.0) for side in sides.tolist())
        if cells > MAX_CELLS[self.dim]:
            raise InputError(
                f"min-curvature with a cell of {self._cell:g} needs {cells:,.0f} cells; the limit is "
                f'{MAX_CELLS[self.dim]:,}. Give a larger cell, or use the method "rbf".'
            )
        counts = multigrid.halvable(np.ceil(sides / self._cell - 1e-6).clip(1).astype(int))
        self._counts, self._inner = counts, (data.high - data.low) / (2 * self._cell)
        local = (data.positions[data.order] - data.centre) / self._cell
        # Tension flattens toward the best plane, not toward the horizontal.
        values, middle = data.values[data.order], local.mean(axis=0)
        self._tilt = np.linalg.lstsq(local - middle, values - values.mean(), rcond=1e-4)[0]
        self._level = values.mean() - middle @ self._tilt
        design = _design(local + counts / 2, counts)
        # Stretching is weighed at a quarter of the mean spacing, so that it does not depend on the cell.
        stretching = options.tension * (4 * self._cell / spacing) ** 2 + _SLACK / counts.max() ** 2
        bending = 1 - options.tension
        matrix = _energy(counts, *np.array([bending, stretching]) / (bending + stretching))
        matrix = matrix + _SPRING * (design.T.tocsr() @ design)
        right = _SPRING * (design.T @ (values - self._level - local @ self._tilt))
        scale = np.abs(values - values.mean()).max()
        self._factors = multigrid.solve(matrix, right, counts, scale).reshape(counts + 2)

    def _values(self, positions: Floats) -> Floats:
        local = (positions - self._data.centre) / self._cell
        inner, margin = np.clip(local, -self._inner, self._inner), self._counts / 2 - self._inner
        local = inner + margin * np.tanh((local - inner) / margin)
        at = (local + (self._counts + 1) / 2).T
        spline = ndimage.map_coordinates(self._factors, at, order=2, mode="nearest", prefilter=False)
        return self._level + local @ self._tilt + spline


def _design(cells: Floats, counts: np.ndarray) -> sparse.csr_array:
    """The B-splines' values at positions counted in cells from the grid's corner."""
    weights, columns = np.ones((len(cells), 1)), np.zeros((len(cells), 1), np.int32)
    for along, count in zip(cells.T, counts.tolist(), strict=True):
        first = np.minimum(along.astype(np.int32), count - 1)
        t = along - first
        three = np.column_stack([(1 - t) ** 2 / 2, 0.5 + t * (1 - t), t**2 / 2])
        weights = (weights[:, :, None] * three[:, None]).reshape(len(cells), -1)
        columns = (columns * (count + 2) + first[:, None])[:, :, None] + np.arange(3, dtype=np.int32)
        columns = columns.reshape(len(cells), -1)
    starts = np.arange(0, weights.size + 1, weights.shape[1], dtype=np.int32)
    return sparse.csr_array((weights.ravel(), columns.ravel(), starts), (len(cells), math.prod(counts + 2)))


def _energy(counts: np.ndarray, bending: float, stretching: float) -> sparse.csr_array:
    """The integral of the squared second derivatives and of the squared first ones, as a matrix."""
    axes = range(len(counts))
    terms: list[tuple[float, tuple[int, ...]]] = [(stretching, (axis,)) for axis in axes]
    terms += [(bending * len(set(pair)), pair) for pair in combinations_with_replacement(axes, 2)]
    bands = [[_band(cell, count) for cell in _CELL] for count in counts]
    strides = np.cumprod([1, *(counts + 2)[:0:-1]])[::-1]
    diagonals: dict[int, Floats] = {}
    for step in np.ndindex((5,) * len(counts)):
        offset = int((np.array(step) - 2) @ strides)
        for weight, along in terms:
            lines = [bands[axis][along.count(axis)][step[axis]] for axis in axes]
            diagonals[offset] = diagonals.get(offset, 0.0) + weight * reduce(np.multiply.outer, lines).ravel()
    size = math.prod(counts + 2)
    return sparse.dia_array((np.array(list(diagonals.values())), list(diagonals)), (size, size)).tocsr()


def _band(cell: Floats, count: int) -> Floats:
    """Add up a cell's matrix along an axis. Row k is the diagonal k - 2, indexed by column."""
    band = np.zeros((5, count + 2))
    for row, column in np.ndindex(3, 3):
        band[column - row + 2, column : column + count] += cell[row, column]
    return band
