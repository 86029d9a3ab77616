"""The inner loops of proc/noise/bricks.py, in vectors of four float64.

A corner takes eight numbers of `planes`: its plane, and the change from that to the next along x.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from proc.noise.hashing import TABLE_BITS, mix
from proc.noise.lanes import INTEGER, Reals, Words, dot
from proc.noise.site import quintic

CORNER = 8  # numbers

_FOUR, _PLACES = ir.VectorType(ir.DoubleType(), 4), ir.VectorType(INTEGER, 4)


class _Memory:
    """The numbers of a contiguous array, each addressed by a sum of offsets."""

    def __init__(self, context: Any, builder: Any, kind: Any, array: Any) -> None:
        self._builder, view = builder, context.make_array(kind)(context, builder, array)
        self._first, self.shape = view.data, cgutils.unpack_tuple(builder, view.shape)

    def address(self, kind: Any, *offsets: Any) -> Any:
        address = self._first
        for offset in offsets:
            address = self._builder.gep(address, [INTEGER(offset) if isinstance(offset, int) else offset])
        return self._builder.bitcast(address, kind.as_pointer())

    def four(self, *offsets: Any) -> Reals:
        return Reals(self._builder, self._builder.load(self.address(_FOUR, *offsets), align=8))

    def one(self, *offsets: Any) -> Reals:
        """Return one number in all four lanes."""
        return _gathered(self._builder, [self._builder.load(self.address(ir.DoubleType(), *offsets))] * 4)

    def put(self, numbers: Reals, *offsets: Any) -> None:
        self._builder.store(numbers.code, self.address(_FOUR, *offsets), align=8)


def _gathered(builder: Any, numbers: Sequence[Any]) -> Reals:
    vector = _FOUR(ir.Undefined)
    for lane, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, INTEGER(lane))
    return Reals(builder, vector)


@intrinsic
def fill_row(typing: Any, planes: Any, slopes: Any, words: Any, frame: Any, row: Any) -> Any:
    """Make the planes of a row of corners. `row` is (its address, length, y, z, and their share of a hash).

    `words` has the share of each x. Three rows of `frame` take (column, row, level, 1) to the brick's
    lattice. The last holds the octave's weight, and the strides between its corners.
    """

    def generate(context: Any, emit: Any, signature: Any, given: list[Any]) -> None:
        target, table, shares, matrix = (
            _Memory(context, emit, signature.args[k], given[k]) for k in range(4)
        )
        at, count, y, z, word = cgutils.unpack_tuple(emit, given[4])
        weight, constant = matrix.one(12), Reals(emit, _FOUR([0.0, 0.0, 0.0, 1.0]))

        def offset(axis: int, corner: Any) -> Reals:
            steps = _gathered(emit, [emit.sitofp(corner, ir.DoubleType())] * 4)
            return weight * (matrix.four(4 * axis) - constant * steps)

        along_y, along_z, step = offset(1, y), offset(2, z), weight * constant
        along_x = cgutils.alloca_once_value(emit, offset(0, y.type(0)).code)
        last = cgutils.alloca_once_value(emit, _FOUR(0.0))
        with cgutils.for_range(emit, count) as loop:
            whole = emit.add(word, emit.load(shares.address(word.type, loop.index)))
            entry = (mix(Words(emit, emit.trunc(whole, INTEGER))) >> (32 - TABLE_BITS)) * 4
            away = [Reals(emit, emit.load(along_x)), along_y, along_z]
            plane = dot([table.one(entry.code, axis) for axis in range(3)], away)
            corner = emit.mul(loop.index, count.type(CORNER))
            target.put(plane, at, corner)
            target.put(plane - Reals(emit, emit.load(last)), at, corner, -4)  # for x = 0, a place not in use
            emit.store(plane.code, last)
            emit.store((away[0] - step).code, along_x)

    return types.void(planes, slopes, words, frame, row), generate


@intrinsic
def blend_level(
    typing: Any, values: Any, nodes: Any, planes: Any, frames: Any, layouts: Any, ahead: Any, level: Any
) -> Any:
    """Sum the octaves at `nodes`, which has a row of columns and one of rows, into `values`.

    The `frames` are moved to this level. A layout is the address of an octave's first corner, and its
    strides in y and z. Finding a node's weights and blending its planes use different units of the
    processor, so the two overlap: `ahead` keeps 16 numbers an octave for the next four nodes. The first
    four values therefore mean nothing.
    """

    def generate(context: Any, emit: Any, signature: Any, given: list[Any]) -> None:
        out, grid, corners, matrices, strides, kept = (
            _Memory(context, emit, signature.args[k], given[k]) for k in range(6)
        )
        height, size = _gathered(emit, [emit.sitofp(given[6], ir.DoubleType())] * 4), out.shape[0].type
        sums = [cgutils.alloca_once(emit, _FOUR) for _ in range(4)]

        def blend(axis: int, upper: list[Reals], steps: list[Any], *at: Any) -> Reals:
            if axis == 0:
                return corners.four(*at) + upper[0] * corners.four(*at, 4)
            low = blend(axis - 1, upper, steps, *at)
            return low + upper[axis] * (blend(axis - 1, upper, steps, *at, steps[axis]) - low)

        with cgutils.for_range_slice(emit, size(0), out.shape[0], size(4)) as (n, _):
            for slot in sums:
                emit.store(_FOUR(0.0), slot)
            with cgutils.for_range(emit, matrices.shape[0]) as octave:
                row, layout = emit.mul(octave.index, size(16)), emit.mul(octave.index, size(3))
                steps = [emit.load(strides.address(size, layout, k)) for k in range(3)]
                for lane, slot in enumerate(sums):
                    upper = [kept.one(row, 4 * axis + lane) for axis in range(3)]
                    place = emit.load(emit.gep(kept.address(INTEGER, row, 12), [INTEGER(lane)]))
                    emit.store(
                        (Reals(emit, emit.load(slot)) + blend(2, upper, steps, steps[0], place)).code, slot
                    )

                i, j, cells = grid.four(n, 4), grid.four(grid.shape[1], n, 4), []
                for axis in range(3):
                    a, b, _, first = (matrices.one(row, 4 * axis + k) for k in range(4))
                    x = first + a * i + b * j
                    cells.append(x.floor())
                    kept.put(quintic(x - cells[-1])[0], row, 4 * axis)
                places = dot(cells, [matrices.one(row, 13 + axis) for axis in range(3)])
                emit.store(emit.fptosi(places.code, _PLACES), kept.address(_PLACES, row, 12), align=8)

            planes = [emit.load(slot) for slot in sums]
            parts = [_gathered(emit, [emit.extract_element(p, INTEGER(k)) for p in planes]) for k in range(4)]
            out.put(dot(parts[:3], [grid.four(n), grid.four(grid.shape[1], n), height]) + parts[3], n)

    return types.void(values, nodes, planes, frames, layouts, ahead, level), generate
