"""The shadows of terrain, as the sheet in the air below which the sun is hidden.

One sweep away from the sun finds it, along lines that cross each row of a grid once.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from proc.checks import Floats
from proc.jit import compiled
from proc.terrain.drainage import Grid

PENUMBRA = 0.016  # radians either side: wider than the sun, as haze makes it, and to hide the grid
_ELEVATIONS = (1e-3, 1.55)  # radians
_FAR_BELOW = -6e4  # within half precision


def shadow_sheets(levels: Sequence[Grid], cells: Sequence[float], sun: Floats) -> list[Grid]:
    """Return the heights over the ground of the sheets for the top and the foot of the sun.

    `levels` are square grids about one centre, indexed [north, east], from fine to coarse.
    """
    elevation = math.asin(min(max(float(sun[2]), -1.0), 1.0))
    across, along = sorted(np.abs(sun[:2]).tolist())
    drift = across / along if along else 0.0
    falls = np.tan(np.clip(elevation + np.array([PENUMBRA, -PENUMBRA]), *_ELEVATIONS)) * math.hypot(1, drift)

    def from_the_sun(grid: Grid) -> Grid:
        """Return a view in which light runs down the rows, drifting toward later columns."""
        view = grid[:: -1 if sun[1] > 0 else 1, :: -1 if sun[0] > 0 else 1]
        return view.swapaxes(0, 1) if abs(sun[0]) > abs(sun[1]) else view

    side = len(levels[0])
    results, outer = [], None
    for level, cell in zip(levels[::-1], cells[::-1], strict=True):
        heights = np.ascontiguousarray(from_the_sun(level))
        entering = np.full((2, side, 2), _FAR_BELOW)  # along the first row, and along the first column
        if outer is not None:
            at = (np.arange(side) - (side - 1) / 2) * cell / outer[1] + (side - 1) / 2
            for edge, nodes in enumerate(([0 * at + at[0], at], [at, 0 * at + at[0]])):
                for k in range(2):
                    entering[edge, :, k] = ndimage.map_coordinates(outer[0][..., k], nodes, order=1)
        sheets, result = (np.empty((side, side, 2), np.float32) for _ in range(2))
        _sweep(heights, drift, falls * cell, entering, np.empty((2 * side + 2, 2)), sheets)
        from_the_sun(result).view(np.int64)[...] = sheets.view(np.int64)  # both numbers at a time
        results.append(result)
        outer = sheets, cell
    return results[::-1]


@compiled
def _sweep(heights: Grid, drift: float, falls: Floats, entering: Floats, lines: Floats, out: Grid) -> None:
    """Line `first + column` crosses a row at `column + offset`, so a shadow does not smear as it goes."""
    side, known = len(heights), len(lines)
    for row in range(side):
        whole = int(row * drift)
        offset, first = row * drift - whole, side + 1 - whole
        for line in range(first - 1, min(known, first + side)):
            column = max(line - first, 0)
            for k in range(2):
                lines[line, k] = heights[row, column] + (
                    entering[1, row, k] if row else entering[0, column, k]
                )
        known = first - 1
        for column in range(side):
            for k in range(2):
                sheet = offset * lines[first + column - 1, k] + (1 - offset) * lines[first + column, k]
                out[row, column, k] = min(max(sheet - heights[row, column], _FAR_BELOW), -_FAR_BELOW)
        for column in range(-1, side):
            left, right = heights[row, max(column, 0)], heights[row, min(column + 1, side - 1)]
            for k in range(2):
                lines[first + column, k] = (
                    max(lines[first + column, k], left + offset * (right - left)) - falls[k]
                )
