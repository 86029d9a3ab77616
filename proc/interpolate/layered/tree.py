"""The layers as a shader reads them: a quadtree or octree of cells, and their nodes' terms.

A cell is the numbers of its 4 or 8 nodes, then those of its children. Node 0 is all zero, and child
0 ends the descent. Cells 1 to 3**dim are the first layer's: the unit cell and those around it.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.interpolate.layered.lattice import Layer
from proc.interpolate.layered.sweep import packed
from proc.jit import compiled

MAX_NODES = 1 << 23  # about 0.7 GB of texels in 2D; layers past this are left out, with a warning

_UNSEEN = 2e-6  # of the value range: the last layers are left out while together they add less


@dataclass(frozen=True)
class Tree:
    cells: NDArray[np.int32]
    nodes: NDArray[np.float32]
    texels_per_node: int
    depth: int
    grain: float  # in first-layer cells: the distance over which the steepest layer spans the values

    @classmethod
    def of(cls, given: Sequence[Layer], dim: int, scale: float) -> "Tree":
        layers = [packed(layer) for layer in given]
        sizes = np.array([np.abs(layer.terms).sum(axis=1).max() for layer in layers], np.float64)
        rest = np.cumsum(sizes[::-1])[::-1]
        wanted = max(1, int((rest > _UNSEEN).sum()))
        depth = min(wanted, int((np.cumsum([len(layer.terms) for layer in layers]) <= MAX_NODES).sum()))
        if depth < wanted:
            notice = (
                "This fit is too large for a shader; its last %d layers, which add up to %.3g, are not drawn."
            )
            logging.getLogger("proc").warning(notice, wanted - depth, rest[depth] * scale)
        layers = layers[:depth]

        count = layers[0].terms.shape[1]
        nodes = np.zeros((sum(len(layer.terms) for layer in layers), -(-count // 4) * 4), np.float32)
        cells, used, first = np.zeros((len(nodes) + 1024, 2, 1 << dim), np.int32), 1 + 3**dim, 0
        for level, layer in enumerate(layers):
            nodes[first : first + len(layer.terms), :count] = layer.terms * scale
            z, y = np.divmod(np.repeat(layer.keys, np.diff(layer.spans)[:, 0]), layer.cells + 1)
            places, done = np.stack([layer.columns[1:], y, z][:dim], axis=1), 0
            while True:
                done, used = _insert(places, done, first + 1, level, cells, used)
                if done == len(places):
                    break
                cells = np.concatenate([cells, np.zeros((len(cells) // 2, *cells.shape[1:]), np.int32)])
            first += len(layer.terms)
        steepest = max(size * layer.cells for size, layer in zip(sizes, layers, strict=False))
        grain = 1 / max(steepest, 1.0)
        return cls(
            cells[:used].reshape(-1, 4).copy(), nodes.reshape(-1, 4), nodes.shape[1] // 4, depth, grain
        )


@compiled
def _insert(places: Any, start: int, first: int, level: int, cells: Any, used: int) -> tuple[int, int]:
    """Enter each node in the cells around it, until the nodes or the room for cells run out."""
    dim = places.shape[1]
    for node in range(start, len(places)):
        if used + (level << dim) > len(cells):
            return node, used
        for corner in range(1 << dim):
            cell = 1
            for shift in range(level, -1, -1):
                child = 0
                for axis in range(dim - 1, -1, -1):
                    index = (places[node, axis] - ((corner >> axis) & 1) + (1 << level)) >> shift
                    child = 3 * child + index if shift == level else 2 * child + (index & 1)
                if shift == level:
                    cell += child
                    continue
                if cells[cell, 1, child] == 0:
                    cells[cell, 1, child] = used
                    used += 1
                cell = cells[cell, 1, child]
            cells[cell, 0, corner] = first + node
    return len(places), used
