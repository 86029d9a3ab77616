"""Filling the voids of a raster by interpolation."""

import numpy as np
from scipy import ndimage

from proc.checks import Floats
from proc.field import lattice
from proc.interpolate import fit

_RIM_CELLS = 3  # enough to carry the slope of the ground into a void


def filled(raster: Floats, bounds: tuple[float, ...]) -> Floats:
    """Fit each void to the cells around it, and keep it no deeper or higher than those."""
    void = np.isnan(raster)
    if not void.any():
        return raster
    x, y = lattice.axes(2, raster.shape, bounds)
    near = ndimage.maximum_filter(void, 2 * _RIM_CELLS + 1)
    (rim_rows, rim_cols), (rows, cols) = np.nonzero(near & ~void), np.nonzero(void)
    rim = raster[rim_rows, rim_cols]
    ground = fit(np.column_stack([x[rim_cols], y[rim_rows]]), rim, "layered")
    patches, count = ndimage.label(near)
    low, high = np.full(count + 1, np.inf), np.full(count + 1, -np.inf)
    np.minimum.at(low, patches[rim_rows, rim_cols], rim)
    np.maximum.at(high, patches[rim_rows, rim_cols], rim)
    result, patch = raster.copy(), patches[rows, cols]
    result[rows, cols] = np.clip(ground(np.column_stack([x[cols], y[rows]])), low[patch], high[patch])
    return result
