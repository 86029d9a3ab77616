"""The loops of layered interpolation.

Points are the columns of one array, whose rows are the lattice coordinates, then the error left to
fit, then the weight if there is one. They are grouped by row of cells and sorted by x within each,
so a row of nodes is fitted in one pass along the rows of cells beside it, with no search and no
table the size of the lattice.
"""

import math
from typing import Any

import numpy as np
from numba import types, uint64
from numba.extending import intrinsic

from proc.interpolate.layered.nodes import add_point, along_section, blend, no_points, section, solve
from proc.jit import compiled_fast

Array = Any
Numbers = tuple[float, ...]

_STRIDE = 8  # points passed over at a time in a long run
_NONE = 1 << 40  # a column beyond every lattice


@compiled_fast
def _dim(terms: Numbers) -> int:
    """A constant to the compiler, since a tuple's length is part of its type."""
    return 2 if len(terms) == 3 or len(terms) == 6 else 3


@intrinsic
def _corners(context: Any, table: Any, nodes: Any, terms: Any) -> Any:
    """Return, end to end in one tuple, the rows of `table` that `nodes` names for a cell's corners."""
    count, corners = len(terms), 4 if len(terms) in (3, 6) else 8
    result = types.UniTuple(types.float64, count * corners)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers, names = (
            context.make_array(signature.args[k])(context, builder, arguments[k]) for k in (0, 1)
        )

        def load(start: Any, offset: int) -> Any:
            return builder.load(builder.gep(start, [context.get_constant(types.intp, offset)]))

        width = context.get_constant(types.intp, count)
        rows = [builder.gep(numbers.data, [builder.mul(load(names.data, k), width)]) for k in range(corners)]
        double = context.get_value_type(types.float64)
        values = [builder.fpext(load(row, k), double) for row in rows for k in range(count)]
        return context.make_tuple(builder, result, values)

    return result(table, nodes, terms), emit


@compiled_fast
def _reach(x: Array, at: int, stop: int, limit: float) -> int:
    """Return the first index from `at` on whose x is at least `limit`."""
    while at + _STRIDE < stop and x[uint64(at + _STRIDE)] < limit:
        at += _STRIDE
    while at < stop and x[uint64(at)] < limit:
        at += 1
    return at


@compiled_fast
def _search(numbers: Array, start: int, stop: int, wanted: int) -> int:
    """Bisect ascending, distinct integers. The fewer are missing, the narrower the first bracket."""
    if start == stop:
        return start
    low = min(max(start, stop - 1 - (numbers[stop - 1] - wanted)), stop)
    high = max(min(stop, start + (wanted - numbers[start])), start)
    while low < high:
        middle = (low + high) >> 1
        below = numbers[uint64(middle)] < wanted
        low, high = middle + 1 if below else low, high if below else middle
    return low


@compiled_fast
def _row(cells: int, keys: Array, spans: Array, y: int, z: int) -> tuple[int, int]:
    key = z * (cells + 1) + y
    at = _search(keys, np.int64(0), len(keys), key)
    if 0 <= y <= cells and at < len(keys) and keys[at] == key:
        return spans[at, 0], spans[at, 1]
    return 0, 0


@compiled_fast
def deal(source: Array, target: Array, edges: Array) -> None:
    """Copy points into equal strips of x, as rows of `target`. `edges` is zero, and gets their limits."""
    strips = len(edges) - 1
    for n in range(len(target)):
        edges[int(source[0, n] * strips)] += 1
    for strip in range(strips):
        edges[strip + 1] += edges[strip]
    for n in range(len(target) - 1, -1, -1):
        strip = int(source[0, n] * strips)
        edges[strip] -= 1
        for k in range(target.shape[1]):
            target[edges[strip], k] = source[k, n]


@compiled_fast
def split_rows(
    start: int, stop: int, rows: Array, cells: int, source: Array, target: Array, edges: Array
) -> None:
    """Share each row's points among the 2 or 4 rows of the next layer, keeping their order."""
    parts, last = edges.shape[1] - 1, source.shape[0] - 1
    y, z = source[1], source[2]
    cursors = np.empty(4, np.int64)
    for row in range(start, stop):
        first, end = rows[row, 2], rows[row, 3]
        half_y, half_z = (
            (2 * rows[row, 0] + 1) / cells,
            (2 * rows[row, 1] + 1) / cells if parts == 4 else np.inf,
        )
        north = up = both = 0
        for n in range(uint64(first), uint64(end)):
            north += y[n] >= half_y
            up += z[n] >= half_z
            both += (y[n] >= half_y) & (z[n] >= half_z)
        cursors[0], cursors[1] = first, end - north - up + both
        cursors[2], cursors[3] = end - up, end - both
        for part in range(parts):
            edges[row, part] = cursors[part]
        edges[row, parts] = end
        for n in range(uint64(first), uint64(end)):
            side = uint64((y[n] >= half_y) + 2 * (z[n] >= half_z))
            to = uint64(cursors[side])
            cursors[side] += 1
            target[0, to], target[1, to], target[2, to] = source[0, n], y[n], z[n]
            if last > 2:
                target[3, to], target[last, to] = source[3, n], source[last, n]


@compiled_fast
def fit_rows(
    start: int,
    stop: int,
    runs: Array,
    points: Array,
    weights: Array,
    tolerance: float,
    bias: Numbers,
    skew: Numbers,
    cells: int,
    keys: Array,
    spans: Array,
    columns: Array,
    terms: Array,
) -> None:
    """Fit the nodes next to a point that is missed by more than `tolerance` (Thiesen's algorithm 4).

    ``runs[row, side]`` is the range of points in each row of cells beside a row of nodes.
    """
    dim, spacing = _dim(bias), 1.0 / cells
    sides = 2 * dim - 2
    x, y, z, errors = points[0], points[1], points[dim - 1], points[dim]
    missed, low, high = np.empty(4, np.int64), np.empty(4, np.int64), np.empty(4, np.int64)
    for row in range(start, stop):
        row_z, row_y = divmod(keys[row], cells + 1)
        for side in range(sides):
            missed[side] = low[side] = high[side] = runs[row, side, 0]
        node, column = spans[row, 0], -1
        while True:
            nearest = _NONE
            for side in range(sides):
                end = runs[row, side, 1]
                low[side] = _reach(x, low[side], end, column * spacing)
                n = max(missed[side], low[side])
                while n < end and abs(errors[uint64(n)]) <= tolerance:
                    n += 1
                missed[side] = n
                if n < end:
                    nearest = min(nearest, int(x[uint64(n)] * cells))
            if nearest == _NONE:
                break
            column = max(column + 1, nearest)
            sums = no_points(bias)
            for side in range(sides):
                end = runs[row, side, 1]
                low[side] = _reach(x, low[side], end, (column - 1) * spacing)
                high[side] = _reach(x, max(high[side], low[side]), end, (column + 1) * spacing)
                for k in range(uint64(low[side]), uint64(high[side])):
                    dx, dy, dz = x[k] * cells - column, y[k] * cells - row_y, z[k] * cells - row_z
                    sums = add_point(
                        sums, bias, skew, dx, dy, dz, errors[k], 1.0 if weights is None else weights[k]
                    )
            solution = solve(sums, bias)
            for term in range(len(bias)):
                terms[uint64(node), term] = solution[term]
            columns[uint64(node)] = column
            node += 1
        spans[row, 1] = node


@compiled_fast
def add_along_rows(
    start: int,
    stop: int,
    rows: Array,
    points: Array,
    totals: Array,
    sign: float,
    straight: bool,
    form: Numbers,
    skew: Numbers,
    cells: int,
    keys: Array,
    spans: Array,
    columns: Array,
    terms: Array,
) -> None:
    """Add a layer's values to `totals`. Each of `rows` is (y, z, first point, end) of a row of cells.

    `straight` says that the points of each row differ only in x, as a grid's do.
    """
    dim, spacing = _dim(form), 1.0 / cells
    sides = 2 * dim - 2
    x, y, z = points[0], points[1], points[dim - 1]
    cursors, ends, nodes = np.empty(4, np.int64), np.empty(4, np.int64), np.empty(8, np.int64)
    for row in range(start, stop):
        row_y, row_z, n, end = rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3]
        for side in range(sides):
            cursors[side], ends[side] = _row(cells, keys, spans, row_y + (side & 1), row_z + (side >> 1))
        while n < end:
            cell, nearest = math.floor(x[uint64(n)] * cells), _NONE
            for side in range(sides):
                at = _reach(columns, cursors[side], ends[side], cell)
                cursors[side] = at
                column = columns[uint64(at)] if at < ends[side] else _NONE
                nearest = min(nearest, column)
                nodes[2 * side] = at if column == cell else 0
                at += column == cell
                nodes[2 * side + 1] = at if at < ends[side] and columns[uint64(at)] == cell + 1 else 0
            if nearest > cell + 1:
                n = _reach(x, n, end, (nearest - 1) * spacing)
                continue
            corners = _corners(terms, nodes, form)
            last = _reach(x, n + 1, end, (cell + 1) * spacing)
            if straight and len(skew) == 0:
                sums = section(corners, form, y[uint64(n)] * cells - row_y, z[uint64(n)] * cells - row_z)
                for k in range(uint64(n), uint64(last)):
                    totals[k] += sign * along_section(sums, x[k] * cells - cell)
            else:
                for k in range(uint64(n), uint64(last)):
                    dx, dy, dz = x[k] * cells - cell, y[k] * cells - row_y, z[k] * cells - row_z
                    totals[k] += sign * blend(corners, form, skew, dx, dy, dz)[0]
            n = last


@compiled_fast
def add_at_points(
    start: int,
    stop: int,
    points: Array,
    totals: Array,
    form: Numbers,
    skew: Numbers,
    cells: int,
    keys: Array,
    spans: Array,
    columns: Array,
    terms: Array,
) -> None:
    """Add a layer's value, and its gradient if `totals` has rows for one, at points in any order."""
    dim = _dim(form)
    nodes, rows = np.empty(8, np.int64), np.empty((4, 2), np.int64)
    last_y = last_z = _NONE
    for n in range(start, stop):
        x, y, z = points[0, n] * cells, points[1, n] * cells, points[2, n] * cells if dim == 3 else 0.0
        cell, row_y, row_z, found = math.floor(x), math.floor(y), math.floor(z), 0
        if row_y != last_y or row_z != last_z:
            last_y, last_z = row_y, row_z
            for side in range(2 * dim - 2):
                rows[side, 0], rows[side, 1] = _row(
                    cells, keys, spans, row_y + (side & 1), row_z + (side >> 1)
                )
        for side in range(2 * dim - 2):
            first, end = rows[side, 0], rows[side, 1]
            at = _search(columns, first, end, cell)
            for step in range(2):
                present = at < end and columns[uint64(at)] == cell + step
                nodes[2 * side + step] = at if present else 0
                at += present
                found += present
        if found:
            result = blend(_corners(terms, nodes, form), form, skew, x - cell, y - row_y, z - row_z)
            totals[0, n] += result[0]
            if len(totals) > 1:
                for axis in range(dim):
                    totals[1 + axis, n] += result[1 + axis] * cells


@compiled_fast
def any_missed(rows: Array, errors: Array, tolerance: float, missed: Array) -> None:
    for row in range(len(rows)):
        n = rows[row, 2]
        while n < rows[row, 3] and abs(errors[n]) <= tolerance:
            n += 1
        missed[row] = n < rows[row, 3]
