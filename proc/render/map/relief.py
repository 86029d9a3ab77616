"""Height colours and shaded relief, after the Swiss manner: warm light, cool shade, soft lowlands."""

import numpy as np
from PIL import ImageColor
from scipy import ndimage

from proc.checks import Floats
from proc.render.map.plan import Layer, Plan
from proc.scene.camera import direction
from proc.scene.tables.map import MapTable

_LAND = {
    "atlas": "#6fa583 #8db98a #b4cc94 #dbdca4 #ecd9a2 #e2be8e #cfa284 #d3bfb4 #fbfaf8",
    "desert": "#f3e8c8 #efd9a8 #e8c28c #dda577 #cc8968 #b97763 #b08578 #c9b2a8 #f1eae4",
    "grey": "#b4b4b4 #fafafa",
}
_SEA = "#1c3d6e #27588f #3878ae #589cc7 #84bedb #b0dae8 #d6eff1"
_OPEN_SEA = "#b0d5e8"  # where the data has no depths
_SHADE, _LIGHT = np.array([0.22, 0.27, 0.42], np.float32), np.array([1.0, 0.985, 0.90], np.float32)
_LAMPS = ((315, 42, 0.6), (262, 42, 0.22), (10, 42, 0.18))  # azimuth, elevation, share
_SHOWN_SLOPE = 0.75  # of the steepest tenth, so that a plain and an alp both show their form
_LEAST_SEA = 0.05  # the share of a map at or below zero from which it is taken for sea


class Relief:
    def __init__(self, plan: Plan, table: MapTable, water: float | None) -> None:
        self._plan, self._strength = plan, table.hillshade
        known = plan.known > 0.5
        shown = plan.overview[known] if known.any() else plan.overview.ravel()
        self.low, self.high = float(shown.min()), float(shown.max())
        if self.high - self.low < 1e-6 * max(abs(self.high), 1):
            self.low, self.high = self.low - 0.5, self.high + 0.5
        sea = water if table.sea_level is None else table.sea_level
        sea = 0.0 if sea is None and (shown <= 1e-6).mean() > _LEAST_SEA and np.ptp(shown) > 0 else sea
        # The margin counts a sea that a raster gives as exactly zero.
        self.shore = -np.inf if sea is None or sea < self.low else sea + 1e-4 * (self.high - self.low)
        self.has_sea_floor = bool(self.shore - self.low > 0.02 * (self.high - self.low))
        self._land = _ramp(_LAND[table.colours], shown[shown > self.shore])
        self._sea = _ramp(_SEA if self.has_sea_floor else _OPEN_SEA, shown[shown <= self.shore])

        south, east = map(np.asarray, np.gradient(plan.overview, *plan.coarse_pixel[::-1]))
        slopes, dry = np.hypot(south, east), known & (plan.overview > self.shore)
        steep = max((np.quantile(slopes[part], 0.9) for part in (known, dry) if part.any()), default=0.0)
        self._stretch = _SHOWN_SLOPE / max(steep, 0.5 * (self.high - self.low) / (plan.pixel @ plan.size))
        reach = max(plan.overview.shape) / 160
        self._broad = ndimage.gaussian_filter(self._lit(east, -south), reach)
        hollows = ndimage.gaussian_filter(plan.overview, 2.5 * reach) - plan.overview
        self._hollows = np.tanh(hollows * self._stretch / (2.5 * reach * plan.coarse_pixel[0]))

    def colours(self, heights: Floats) -> Layer:
        """Return sRGB from 0 to 1."""
        land, sea = (
            np.stack([np.interp(heights, stops, channel) for channel in colours.T], axis=-1, dtype=np.float32)
            for stops, colours in (self._land, self._sea)
        )
        return np.where((heights > self.shore)[..., None], land, sea)

    def shaded(self, heights: Floats, east: Floats, north: Floats, top: int) -> Layer:
        """Return the rows from `top` on, given their heights and slopes."""
        plan, bottom = self._plan, top + len(heights)
        light = 0.85 * self._lit(east, north) + 0.3 * plan.enlarged(self._broad, top, bottom)
        light -= 0.16 * plan.enlarged(self._hollows, top, bottom)
        up = np.clip((heights - self.low) / (self.high - self.low), 0, 1)
        light *= self._strength * np.where(heights > self.shore, 0.9 + 0.15 * up, 0.9)
        if not self.has_sea_floor:
            light[heights <= self.shore] = 0
        shade, shine = (np.tanh(np.maximum(side, 0), dtype=np.float32)[..., None] for side in (-light, light))
        colours = self.colours(heights)
        return colours * (1 - shade * (1 - _SHADE)) + 0.85 * shine * (_LIGHT - colours).clip(0)

    def _lit(self, east: Floats, north: Floats) -> Floats:
        """From about -1 to 1, and 0 on level ground."""
        east, north = east * self._stretch, north * self._stretch
        length, total = np.sqrt(1 + east**2 + north**2), np.zeros(east.shape)
        for azimuth, elevation, share in _LAMPS:
            x, y, z = direction(azimuth, elevation)
            total += share * (np.maximum((z - x * east - y * north) / length, -0.1) / z - 1)
        return total


def _ramp(names: str, heights: Floats) -> tuple[Floats, Floats]:
    """Stops are spaced between evenly and by area, so that one peak does not take most of the colours."""
    colours = np.array([ImageColor.getrgb(name) for name in names.split()]) / 255
    if not len(heights):
        return np.zeros(1), colours[:1]
    shares = np.linspace(0, 1, len(colours))
    stops = 0.3 * np.quantile(heights, shares) + 0.7 * (heights.min() + shares * np.ptp(heights))
    return stops, colours
