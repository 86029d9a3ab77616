"""A grid on its way to a file. It comes in strips, so a writer need never hold all of it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from proc import cluster, progress
from proc.checks import Floats
from proc.errors import InputError
from proc.field import lattice

_STRIP_NODES = 1 << 22
_TILES = 4  # in a strip; each is a piece of work for a cluster
MAX_WHOLE_NODES = 2**28  # for the formats that need all of a grid at once


@dataclass(frozen=True)
class Grid:
    #: (rows, cols) or (levels, rows, cols), with the outer nodes on the bounds, as in `Field.grid`.
    shape: tuple[int, ...]
    bounds: tuple[float, ...]
    crs: str | None
    #: Of x, y and, in 3D, z.
    axis_names: tuple[str, ...]
    #: Of the values at each node.
    names: tuple[str, ...]
    #: From the coordinates of some columns, rows and levels to values, with one last axis for `names`.
    sample: Callable[[list[Floats]], Floats]

    @property
    def steps(self) -> tuple[float, ...]:
        """The distances between columns, rows and levels. A lone row is as wide as a column."""
        low, high = lattice.corners(len(self.shape), self.bounds)
        steps = (high - low) / np.maximum(np.array(self.shape[::-1]) - 1, 1)
        return tuple(np.where(steps > 0, steps, steps.max() or 1.0).tolist())

    def strips(self) -> Iterator[tuple[list[Floats], Floats]]:
        """Yield the axes and values of runs of rows from the north or, in 3D, of levels from the bottom."""
        *inner, outer = lattice.axes(len(self.shape), self.shape, self.bounds)
        count = max(1, _STRIP_NODES // _TILES // math.prod(self.shape[1:]))
        tiles = [[*inner, outer[start : start + count]] for start in range(0, len(outer), count)]
        # With or without a cluster the tiles are the same, and so is every bit of the result.
        results = cluster.mapped(self.sample, tiles)
        if len(tiles) == 1:  # the field shows its own, finer progress
            yield tiles[0], next(results)
            return
        with progress.task("Gridding", len(tiles)) as advance:
            for first in range(0, len(tiles), _TILES):
                parts = []
                for values in islice(results, _TILES):
                    parts.append(values)
                    advance(1)
                yield [*inner, outer[first * count : (first + _TILES) * count]], np.concatenate(parts)

    def whole(self, purpose: str) -> Floats:
        """Return all of a grid that has one value at each node."""
        if math.prod(self.shape) > MAX_WHOLE_NODES:
            raise InputError(f"For {purpose} a grid has at most {MAX_WHOLE_NODES:,} nodes. Write a GeoTIFF.")
        array, row = np.empty(self.shape), 0
        for _, strip in self.strips():
            array[row : row + len(strip)] = strip[..., 0]
            row += len(strip)
        return array

    def layer(self, index: int) -> "Grid":
        """Return the grid of one of the values."""
        return replace(self, names=(self.names[index],), sample=lambda axes: self.sample(axes)[..., [index]])
