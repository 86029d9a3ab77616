"""A field given by its values on a regular grid."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from proc.checks import Floats, finite_array
from proc.errors import InputError
from proc.field import lattice
from proc.field.base import Field
from proc.field.twin import Place, Term, TwinBuilder, padded
from proc.jit import compiled, in_parallel

_STAND_IN_SIDE = {2: 1024, 3: 96}  # nodes along the longest side, for a field without a twin
_STAND_IN_MARGIN = 0.02


class Raster(Field):
    """Catmull-Rom interpolation of an array laid out as `Field.grid` returns it.

    It passes through the nodes, has a continuous gradient, reproduces planes up to the bounds, and
    keeps its edge values beyond them.
    """

    def __init__(self, values: ArrayLike, bounds: Sequence[float]) -> None:
        array = finite_array("values", values)
        if array.ndim not in (2, 3) or min(array.shape) < 2:
            raise InputError(f"A raster is 2D or 3D with 2 or more nodes a side, not shape {array.shape}.")
        self.dim = array.ndim
        low, high = lattice.corners(self.dim, bounds)
        if (low == high).any():
            raise InputError("A raster's bounds must have a width along every axis.")
        self.bounds = (*low.tolist(), *high.tolist())
        self._low, self._counts = low, np.array(array.shape[::-1])
        self._per_unit = (self._counts - 1) / (high - low)
        bordered = np.pad(array[..., ::-1, :], 1, mode="reflect", reflect_type="odd")
        self._nodes = np.ascontiguousarray(bordered.reshape(-1, *bordered.shape[-2:]))
        self._level = float(array.mean())

    def _values(self, positions: Floats) -> Floats:
        return self._slopes(positions)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        result = np.empty((len(positions), 4))
        cells = (positions - self._low) * self._per_unit
        in_parallel(_catmull_rom, len(positions), cells, self._nodes, self._counts, result)
        return result[:, 0].copy(), result[:, 1 : 1 + self.dim] * self._per_unit

    @cached_property
    def _texels(self) -> NDArray[np.float32]:
        flat = (self._nodes - self._level).astype(np.float32).ravel()
        return np.pad(flat, (0, -len(flat) % 4)).reshape(-1, 4)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        glsl.grain(at, 1 / self._per_unit.max())
        origin = (at.origin - padded(self._low)) * padded(self._per_unit)
        cell = np.clip(np.floor(origin), -(2**30), 2**30)
        name = glsl.call(
            "field/raster.glsl",
            "field_raster",
            at.name,
            glsl.floats(*self._per_unit),
            glsl.floats(*(origin - cell)),
            glsl.ints(*cell, glsl.table(self._texels)),
            glsl.ints(*self._counts),
        )
        return Term(name, self._level)


def rasterised(field: Field) -> Raster:
    """Sample a field over its bounds. Nodes without data take the nearest value."""
    if field.bounds is None:
        raise InputError(f"{type(field).__name__} has neither a GLSL twin nor bounds to sample it over.")
    if field.dim not in _STAND_IN_SIDE:
        raise InputError(f"{type(field).__name__} has no GLSL twin, and a raster cannot be {field.dim}D.")
    low, high = lattice.corners(field.dim, field.bounds)
    margin = _STAND_IN_MARGIN * ((high - low).max() or 1.0)
    low, high = low - margin, high + margin
    counts = np.ceil((high - low) / (high - low).max() * _STAND_IN_SIDE[field.dim]).astype(int)
    bounds = [*low, *high]
    values = field.grid(counts[::-1].tolist(), bounds)
    if values.ndim != field.dim:
        raise InputError("A field with several values at each position cannot go to a shader.")
    missing = np.isnan(values)
    if missing.all():
        raise InputError("This field has no value anywhere in its bounds.")
    if missing.any():
        values = values[tuple(ndimage.distance_transform_edt(missing, None, False, True))]
    return Raster(values, bounds)


@compiled
def _catmull_rom(start: int, stop: int, cells: Floats, nodes: Floats, counts: Floats, out: Floats) -> None:
    dim = cells.shape[1]
    first = np.zeros(3, np.int64)
    weight, rate = np.ones((3, 4)), np.zeros((3, 4))
    for n in range(start, stop):
        for axis in range(dim):
            x = min(max(cells[n, axis], 0.0), counts[axis] - 1.0)
            first[axis] = min(int(x), counts[axis] - 2)
            t, inside = x - first[axis], 1.0 if x == cells[n, axis] else 0.0
            weight[axis, 0] = t * (t * (1.0 - 0.5 * t) - 0.5)
            weight[axis, 1] = 1.0 + t * t * (1.5 * t - 2.5)
            weight[axis, 2] = t * (0.5 + t * (2.0 - 1.5 * t))
            weight[axis, 3] = 0.5 * t * t * (t - 1.0)
            rate[axis, 0] = inside * (t * (2.0 - 1.5 * t) - 0.5)
            rate[axis, 1] = inside * t * (4.5 * t - 5.0)
            rate[axis, 2] = inside * (0.5 + t * (4.0 - 4.5 * t))
            rate[axis, 3] = inside * t * (1.5 * t - 1.0)
        value = dx = dy = dz = 0.0
        for k in range(4 if dim == 3 else 1):
            for j in range(4):
                for i in range(4):
                    node = nodes[first[2] + k, first[1] + j, first[0] + i]
                    value += node * weight[0, i] * weight[1, j] * weight[2, k]
                    dx += node * rate[0, i] * weight[1, j] * weight[2, k]
                    dy += node * weight[0, i] * rate[1, j] * weight[2, k]
                    dz += node * weight[0, i] * weight[1, j] * rate[2, k]
        out[n, 0], out[n, 1], out[n, 2], out[n, 3] = value, dx, dy, dz
