"""The table from which shaders/interpolate/rbf.glsl evaluates a fit.

A sum of kernels cancels to a few parts in a million of its terms, which float32 cannot follow, and a
loop over every point is slow. So each patch is cut into boxes. In a box, the nearby kernels are
summed as they are, and everything else, which is smooth there, becomes one Chebyshev series made in
float64. A box is split until the series has converged and the kernels left no longer cancel much.

Positions are integers, the root's half-width being ROOT. The texels are:

    cell or box   (centre, link): link is the first child's address, or ~address of what the leaf holds
    cell's list   (count, 0, 0, 0), then (cell's address, its half-width, its first box's address, 0) each
    box's terms   (count, 0, 0, 0), the series with x running fastest, then (offset, weight) for each kernel
"""

from functools import reduce
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from proc import progress
from proc.checks import Floats
from proc.interpolate.rbf.blend import add_patch
from proc.interpolate.rbf.cover import OVERLAP, Cover, child_offsets
from proc.interpolate.rbf.kernels import Kernel, radial
from proc.interpolate.rbf.system import Sums
from proc.interpolate.samples import Indices
from proc.jit import compiled, in_parallel

ROOT = 1 << 28
MAX_TEXELS = 1 << 25  # 512 MB

_ORDER = 8  # terms of a series along each axis
_UNIT = 4.0  # nearby kernels measure distance in this many half-widths, which keeps them below 1
_NEAR = 2.0  # half-widths from a box, within which a kernel is summed as it is
_MOST_NEAR = {2: 32, 3: 128}  # kernels in a box of the global form; a local patch is small already
_TRUNCATION = 1e-5  # of the values' range, for the largest of a series' last terms
_CANCELLATION = 20.0  # of that range, for the kernels' root sum of squares; a GPU gets each to 1e-6
_BOXES = 1024  # at a time

Texels = NDArray[np.int32]


def table(kernel: Kernel, shape: float, sums: Sums, cover: Cover, dim: int, scale: float) -> Texels | None:
    """Return the texels for values times `scale`, or None if the fit is too fine or too large for them."""
    step = cover.half[0] / ROOT
    if cover.half.min() < 2 * step:
        return None
    cells = np.column_stack([np.rint(cover.centre / step), cover.child]).astype(np.int64)
    patches = np.arange(len(cover.leaves))
    heads = cover.starts[:-1] + patches
    cells[cover.leaves, 3] = ~(len(cells) + heads)
    lists = np.zeros((len(cover.reaching) + len(patches), 4), np.int64)
    halves = np.rint(cover.half[cover.leaves] / step)
    entries = np.column_stack([cover.leaves, halves, len(cells) + len(lists) + patches, 0 * patches])
    lists[np.delete(np.arange(len(lists)), heads)] = entries[cover.reaching]
    lists[heads, 0] = np.diff(cover.starts)
    boxes = cells[cover.leaves].astype(np.int32)
    parts = [cells.astype(np.int32), lists.astype(np.int32), boxes]
    length = sum(map(len, parts))
    waiting = [(boxes, patches, OVERLAP * halves)]
    expander = _Expander(kernel, shape, sums, dim, scale)
    with progress.task("Preparing the shader's table", len(patches)) as advance:
        while waiting:
            boxes, patch, half = waiting.pop()
            if len(boxes) > _BOXES:
                waiting.append((boxes[_BOXES:], patch[_BOXES:], half[_BOXES:]))
                boxes, patch, half = boxes[:_BOXES], patch[:_BOXES], half[:_BOXES]
            done, sizes, terms = expander.terms(patch, boxes[:, :3] * step, half * step, half % 2 == 1)
            children = np.zeros(((~done).sum() << dim, 4), np.int32)
            centres = boxes[~done, None, :3] + half[~done, None, None] * child_offsets(dim)
            children[:, :3] = centres.reshape(-1, 3)
            boxes[done, 3] = ~(length + np.cumsum(sizes) - sizes)
            boxes[~done, 3] = length + len(terms) + np.arange(0, len(children), 1 << dim)
            parts += [terms, children]
            length += len(terms) + len(children)
            if length > MAX_TEXELS:
                return None
            if len(children):
                waiting.append((children, patch[~done].repeat(1 << dim), half[~done].repeat(1 << dim) / 2))
            advance(float(((half / (OVERLAP * halves[patch]))[done] ** dim).sum()))
    return np.concatenate(parts)


class _Expander:
    def __init__(self, kernel: Kernel, shape: float, sums: Sums, dim: int, scale: float) -> None:
        self._kernel, self._shape, self._sums, self._scale = kernel, shape, sums, scale
        self._most = _MOST_NEAR[dim] if len(sums.origin) == 1 else 512
        nodes = chebyshev.chebpts1(_ORDER)
        index = np.array(list(product(range(_ORDER), repeat=dim)))[:, ::-1]
        self._nodes = np.pad(nodes[index], ((0, 0), (0, 3 - dim)))
        self._to_series = reduce(np.kron, [np.linalg.inv(chebyshev.chebvander(nodes, _ORDER - 1))] * dim).T
        self._last = index.max(axis=1) == _ORDER - 1

    def terms(
        self, patch: Indices, centre: Floats, half: Floats, smallest: NDArray[np.bool_]
    ) -> tuple[NDArray[np.bool_], Indices, Texels]:
        """Return which boxes need no splitting and, for those, the lengths and the texels of their terms."""
        count, texels = len(patch), len(self._nodes) // 4
        near, counts = np.zeros((count, self._most, 4)), np.zeros(count, np.intp)
        rest, sizes = np.zeros((count, len(self._nodes))), np.zeros((count, 3))
        given = (self._kernel.code, self._kernel.power, self._shape, self._sums, self._nodes)
        in_parallel(_sample, count, *given, patch, centre, half, smallest, near, counts, rest, sizes, least=8)
        series, (value, terms, rounding) = rest @ self._to_series, sizes.T
        extent = np.maximum(value, 1.0)  # far outside, the error may grow with the value
        converged = np.abs(series[:, self._last]).max(axis=1) <= _TRUNCATION * extent + rounding
        done = smallest | ((counts <= self._most) & converged & (terms <= _CANCELLATION * extent))
        near[..., 3] *= self._scale
        rows = [np.zeros((count, 1, 4)), (self._scale * series).reshape(count, texels, 4), near]
        block = np.concatenate(rows, axis=1, dtype=np.float32)[done].view(np.int32)
        block[:, 0, 0] = counts[done]
        lengths = 1 + texels + counts[done]
        return done, lengths, block[np.arange(block.shape[1]) < lengths[:, None]]


@compiled
def _sample(
    start: int,
    stop: int,
    code: int,
    power: int,
    shape: float,
    sums: Sums,
    nodes: Floats,
    patches: Indices,
    centre: Floats,
    half: Floats,
    smallest: NDArray[np.bool_],
    near: Floats,
    counts: Indices,
    rest: Floats,
    sizes: Floats,
) -> None:
    """Gather each box's nearby kernels, and sample the rest of its patch at the nodes.

    `sizes` takes the least value, the largest root sum of squares of the kernels, and float64's error.
    """
    most = near.shape[1]
    sources = np.empty((3, most))
    for box in range(start, stop):
        first, last = sums.starts[patches[box]], sums.starts[patches[box] + 1]
        count, unit, scratch = 0, _UNIT * half[box], np.empty(last - first)
        for j in range(first, last):
            square = shape * shape
            for axis in range(3):
                square += max(abs(sums.sources[axis, j] - centre[box, axis]) - half[box], 0.0) ** 2
            if square < (_NEAR * half[box]) ** 2:
                if count < most:
                    for axis in range(3):
                        sources[axis, count] = (sums.sources[axis, j] - centre[box, axis]) / unit
                        near[box, count, axis] = sources[axis, count]
                    near[box, count, 3] = sums.weights[0, j] * unit ** float(power)
                count += 1
        counts[box] = count = min(count, most) if smallest[box] else count
        if count > most:
            continue
        sizes[box, 0] = np.inf
        for node in range(len(nodes)):
            u, v, w = nodes[node, 0] / _UNIT, nodes[node, 1] / _UNIT, nodes[node, 2] / _UNIT
            x, y, z = centre[box, 0] + unit * u, centre[box, 1] + unit * v, centre[box, 2] + unit * w
            add_patch(code, shape, sums, patches[box], x, y, z, 1.0, scratch, rest[box][node : node + 1])
            for j in range(last - first if node == 0 else 0):
                sizes[box, 2] += 4e-16 * abs(sums.weights[0, first + j] * scratch[j])
            sizes[box, 0] = min(sizes[box, 0], abs(rest[box, node]))
            radial(code, shape / unit, sources, 0, u, v, w, scratch[:count])
            squares = 0.0
            for j in range(count):
                rest[box, node] -= near[box, j, 3] * scratch[j]
                squares += (near[box, j, 3] * scratch[j]) ** 2
            sizes[box, 1] = max(sizes[box, 1], np.sqrt(squares))
