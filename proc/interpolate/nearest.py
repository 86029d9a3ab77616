"""The value of the nearest point: Thiessen polygons (Thiesen ch. 2)."""

import numpy as np

from proc.checks import Floats
from proc.interpolate.base import Fit
from proc.interpolate.options import Positive
from proc.interpolate.samples import Samples
from proc.interpolate.search import Ellipse, Search


class NearestOptions(Ellipse):
    radius: Positive | None = None  # there is no data farther than this from every point


class Nearest(Fit):
    Options = NearestOptions
    takes_vectors = True
    exact = True

    def __init__(self, data: Samples, options: NearestOptions) -> None:
        super().__init__(data, options)
        self._search, self._radius = Search(data, options), options.radius or np.inf

    def _values(self, positions: Floats) -> Floats:
        distance, index = self._search.nearest(self._search.local(positions), 1, self._radius)
        values = np.where(np.isfinite(distance), self._search.values[index[:, 0]], np.nan)
        return values.reshape(len(positions), *self._data.values.shape[1:])
