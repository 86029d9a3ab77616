"""A weighted sum of correlations (Stam eq. 5.12). Twin: shaders/interpolate/shape.glsl."""

import logging
import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.errors import InputError
from proc.field import Field
from proc.field.twin import Place, Term, TwinBuilder, padded
from proc.interpolate.blas_threads import one_blas_thread
from proc.interpolate.shape.correlation import ABOVE, CENTRE, DIAGONAL, WAVE, WEIGHT
from proc.jit import compiled, in_parallel

_CANCELLING = 400.0  # the most that the terms' sizes may add up to, over the values': float32's limit
_NUGGETS = (0.0, *(10.0 ** (power / 2) for power in range(-16, 1)))
_NOTICEABLE = 1e-3  # of the largest value
_NEAREST = 1e-30  # squared radii; keeps a cusp's slope finite
_PAIRS_PER_PIECE = 1 << 15


class Terms(Field):
    """`rows` are laid out as in correlation.py, with centres relative to `anchor`."""

    def __init__(self, rows: Floats, anchor: Floats) -> None:
        self.rows, self.anchor, self.dim = rows, anchor, len(anchor)

    @classmethod
    @one_blas_thread()
    def through(cls, points: Floats, values: Floats, rows: Floats, anchor: Floats) -> "Terms":
        """Simple Kriging about zero, by LU: an ellipsoid for each point leaves the matrix unsymmetric.

        Where exact weights would cancel wildly, the least nugget that calms them is added.
        """
        rows = rows.copy()
        rows[:, CENTRE][:, : len(anchor)], rows[:, WEIGHT] = points - anchor, 1.0
        matrix = np.column_stack([cls(row[None], anchor)._values(points) for row in rows])
        largest = np.abs(values).max()
        for nugget in _NUGGETS:
            try:
                weights = np.linalg.solve(matrix + nugget * np.eye(len(rows)), values)
            except np.linalg.LinAlgError:
                continue
            if (matrix @ np.abs(weights)).max() <= _CANCELLING * largest:
                break
        else:
            raise InputError("No shape with this correlation meets these values. Give a smaller radius.")
        if (miss := nugget * np.abs(weights).max()) > _NOTICEABLE * largest:
            notice = "A shape misses its values by up to %.3g: its points are too close for its radius."
            logging.getLogger("proc").warning(notice, miss)
        rows[:, WEIGHT] = weights
        return cls(rows, anchor)

    def _values(self, positions: Floats) -> Floats:
        return self._slopes(positions)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        out, least = np.empty((len(positions), 4)), _PAIRS_PER_PIECE // len(self.rows) + 1
        in_parallel(_sums, len(out), positions - self.anchor, self.rows, out, least=least)
        return out[:, 0].copy(), out[:, 1 : 1 + self.dim]

    @cached_property
    def _texels(self) -> NDArray[np.float32]:
        return self.rows.astype(np.float32).reshape(-1, 4)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        glsl.grain(at, 1 / max(np.abs(self.rows[:, part]).max() for part in (DIAGONAL, ABOVE, WAVE)))
        origin = glsl.floats(*(at.origin - padded(self.anchor)))
        table = glsl.ints(glsl.table(self._texels), len(self.rows))
        return Term(glsl.call("interpolate/shape.glsl", "shape_sum", at.name, origin, table))


@compiled
def _sums(start: int, stop: int, points: Floats, rows: Floats, out: Floats) -> None:
    for n in range(start, stop):
        x, y, z = points[n, 0], points[n, 1], points[n, 2] if points.shape[1] == 3 else 0.0
        total = east = north = up = 0.0
        for k in range(len(rows)):
            dx, dy, dz, weight = x - rows[k, 0], y - rows[k, 1], z - rows[k, 2], rows[k, 3]
            xx, yy, zz, exponent = rows[k, 4], rows[k, 5], rows[k, 6], rows[k, 7]
            xy, xz, yz, inverse = rows[k, 8], rows[k, 9], rows[k, 10], rows[k, 11]
            a, b, c = xx * dx + xy * dy + xz * dz, yy * dy + yz * dz, zz * dz
            square = max(a * a + b * b + c * c, _NEAREST)
            u = square if exponent == 1 else square**exponent
            if u > (1e30 if inverse else 100.0):
                continue
            decay = 1 / (1 + u) if inverse else math.exp(-math.log(2.0) * u)
            value = weight * decay
            rate = -2 * exponent * u / square * value * (decay if inverse else math.log(2.0))
            swing, turn = 1.0, 0.0
            if rows[k, 12] or rows[k, 13] or rows[k, 14]:
                angle = 2 * math.pi * (rows[k, 12] * dx + rows[k, 13] * dy + rows[k, 14] * dz)
                swing, turn = 0.5 + 0.5 * math.cos(angle), -math.pi * math.sin(angle) * value
            total += value * swing
            east += rate * swing * xx * a + turn * rows[k, 12]
            north += rate * swing * (xy * a + yy * b) + turn * rows[k, 13]
            up += rate * swing * (xz * a + yz * b + zz * c) + turn * rows[k, 14]
        out[n, 0], out[n, 1], out[n, 2], out[n, 3] = total, east, north, up
