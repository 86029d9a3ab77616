"""The terrain on the pixels of a map: where things fall, how high they are, and where there is data."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage
from scipy.spatial import ConvexHull, KDTree, QhullError

from proc.checks import Floats
from proc.field import Field
from proc.io import Points
from proc.noise.hashing import uniform
from proc.progress import listening

Layer = NDArray[np.float32]

_OVERVIEW = 640  # pixels along the longer side
_FILLED_VOID = 0.003  # of the map: smaller holes show the heights that fill them
_PROBES = 2000
_USUAL_GAPS = 4.0  # from the nearest point, beyond which a fit is only a guess


class Plan:
    """The bounds are the outer edges of the pixels, and row 0 is north."""

    def __init__(
        self, height: Field, points: Points | None, bounds: tuple[float, ...], size: tuple[int, int]
    ) -> None:
        self.points, self.bounds, self.size = points, bounds, size
        self.pixel = np.subtract(bounds[2:], bounds[:2]) / size  # metres east and north
        self._height = height
        shrink = max(max(size) / _OVERVIEW, 1)
        self._coarse = np.maximum(np.round(np.divide(size, shrink)).astype(int), 2)
        self.coarse_pixel = self.pixel * size / self._coarse
        #: Heights on fewer pixels, for statistics and for all that is blurred.
        self.overview = self._heights(self.coarse_pixel, 0, self._coarse[1], self._coarse[0], 0)

    def heights(self, top: int, bottom: int) -> Floats:
        """Return these rows with a border of one pixel."""
        return self._heights(self.pixel, top, bottom, self.size[0], 1)

    def _heights(self, pixel: Floats, top: int, bottom: int, width: int, border: int) -> Floats:
        west, north = self.bounds[0], self.bounds[3]
        x = west + pixel[0] * np.array([0.5 - border, width - 0.5 + border])
        y = north - pixel[1] * np.array([bottom - 0.5 + border, top + 0.5 - border])
        with listening(None):
            return self._height.grid(
                (bottom - top + 2 * border, width + 2 * border), (x[0], y[0], x[1], y[1])
            )

    def placed(self, positions: Floats) -> Floats:
        """Return (column, row) from the top left corner, in fractions of pixels."""
        return (positions - [self.bounds[0], self.bounds[3]]) / self.pixel * [1, -1]

    def enlarged(self, layer: NDArray[np.floating], top: int, bottom: int) -> Layer:
        """Return the rows of the map from a layer like the overview."""
        box = (0, len(layer) * top / self.size[1], layer.shape[1], len(layer) * bottom / self.size[1])
        picture = Image.fromarray(layer.astype(np.float32))
        return np.asarray(picture.resize((self.size[0], bottom - top), Image.Resampling.BILINEAR, box))

    @cached_property
    def known(self) -> Layer:
        """Like the overview: 0 in the large voids of a raster, and far from any scattered point."""
        if self.points is None:
            return np.ones(self.overview.shape, np.float32)
        if self.points.raster is not None:
            return self._valid(self.points.raster, self.points.bounds)
        places = self.placed(self.points.positions) * self._coarse / self.size
        try:
            hull = ConvexHull(places)
        except (QhullError, ValueError):  # too few points, or all on a line
            return np.ones(self.overview.shape, np.float32)
        tree, centres = KDTree(places), np.dstack(np.meshgrid(*map(np.arange, self._coarse))) + 0.5
        # The usual gap is measured between the points, so that it does not depend on the map's bounds.
        shares = np.stack([uniform(0, stream, _PROBES) for stream in (1, 2)], axis=1)
        probes = hull.min_bound + shares * (hull.max_bound - hull.min_bound)
        inside = (probes @ hull.equations[:, :2].T + hull.equations[:, 2] <= 0).all(axis=1)
        gap = np.median(tree.query(probes[inside])[0]) if inside.any() else 0.0
        reach = max(_USUAL_GAPS * gap, 0.025 * np.ptp(places, axis=0).max())
        away = tree.query(centres, distance_upper_bound=1.5 * reach)[0]
        if self.points.values.max() < 0:  # soundings say nothing of the land between them
            away[self.overview > 0] = np.inf
        return np.clip(3 - 2 * away / reach, 0, 1).astype(np.float32)

    def _valid(self, raster: Floats, bounds: tuple[float, ...]) -> Layer:
        x = self.bounds[0] + self.coarse_pixel[0] * (np.arange(self._coarse[0]) + 0.5) - bounds[0]
        y = bounds[3] - self.bounds[3] + self.coarse_pixel[1] * (np.arange(self._coarse[1]) + 0.5)
        rows, columns = (
            np.rint(along * max(count - 1, 1) / ((high - low) or 1)).astype(int)
            for along, count, low, high in zip(
                (y, x), raster.shape, bounds[1::-1], bounds[:1:-1], strict=True
            )
        )
        kept = rows.clip(0, raster.shape[0] - 1), columns.clip(0, raster.shape[1] - 1)
        valid = ~np.isnan(raster[np.ix_(*kept)]) & np.outer(rows == kept[0], columns == kept[1])
        voids, count = ndimage.label(~valid)
        blank = np.bincount(voids.ravel(), minlength=count + 1) > _FILLED_VOID * voids.size
        blank[np.concatenate([voids[0], voids[-1], voids[:, 0], voids[:, -1]])] = True
        return (valid | ~blank[voids]).astype(np.float32)
