"""A layer of cloud that fills the sky; shaders/clouds/layer.glsl draws it.

Its cloudiness is a 2D field of unit normal deviates, plus an offset that sets the coverage. There is cloud
where that is above zero, and the higher it is, the thicker the cloud.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.special import ndtri

from proc.checks import Floats
from proc.clouds.kinds import Texture

_SHOWING = 0.6  # the optical depth at which a cloud shows
_OVERCAST = 3.6  # the offset that leaves no gap


@dataclass(frozen=True)
class LayerKind:
    """All set by eye. The first three are defaults that a scene may replace."""

    base: float  # above the ground, in metres
    thickness: float
    coverage: float
    pattern: str  # of the cloudiness; see proc/clouds/weather.py
    width: float  # of a cell of that pattern, in thicknesses
    variation: float  # the share of the cloudiness's deviation that is in wide patches
    belly: float  # the share of the thickness that lies below the cloud's rim
    steepness: float  # how soon past its rim it reaches its full height
    billow: float  # the width of the large billows, in thicknesses
    swell: tuple[float, float]  # their height below and on top, likewise
    #: Lengths are in large billows, and the optical depth is that of a kilometre.
    texture: Texture
    stride: float = 1.0  # of the march: long where a cloud is dim, and short where it is a sunlit veil


_HEAP = LayerKind(
    1400, 1100, 0.3, "heaps", 2.1, 0.45, 0.04, 0.95, 0.45, (0.025, 0.2),
    Texture(70, (0.8, 0.2), grain=0.2, relief=0.07, softness=0.8),
)  # fmt: skip
_SHEET = LayerKind(
    500, 400, 1.0, "sheet", 5.0, 0.5, 0.25, 0.35, 1.0, (0.12, 0.22),
    Texture(50, (0.9, 0.7), grain=0.25, relief=0.05, softness=0.6, streak=1.5, flatness=1.6),
)  # fmt: skip
LAYER_KINDS = {
    "cumulus": _HEAP,
    "congestus": replace(
        _HEAP, thickness=3200, coverage=0.25, width=1.6, belly=0.012, billow=0.27, swell=(0.008, 0.125)
    ),
    "cumulonimbus": LayerKind(
        900, 3500, 0.95, "heaps", 1.6, 0.55, 0.2, 0.35, 0.26, (0.11, 0.2),
        Texture(40, (0.55, 0.2), grain=0.22, relief=0.085, softness=0.5), 1.5,
    ),
    "stratocumulus": LayerKind(
        1300, 500, 0.72, "cells", 2.6, 0.55, 0.25, 0.8, 0.75, (0.17, 0.32),
        Texture(55, (0.75, 0.4), grain=0.24, relief=0.07, softness=0.8),
    ),
    "stratus": _SHEET,
    "fog": LayerKind(
        -200, 600, 1.0, "sheet", 3.5, 0.5, 0.02, 0.35, 0.8, (0.0, 0.32),
        Texture(24, (0.9, 0.8), grain=0.25, relief=0.07, softness=0.9, streak=1.5, flatness=1.3), 0.7,
    ),
    "altocumulus": LayerKind(
        4000, 160, 0.4, "cloudlets", 2.4, 0.62, 0.45, 0.7, 1.0, (0.2, 0.2),
        Texture(30, (0.8, 0.7), grain=0.35, relief=0.06, softness=0.9),
    ),
    "cirrus": LayerKind(
        9000, 500, 0.5, "fibres", 11.0, 0.45, 0.5, 0.22, 2.0, (0.025, 0.025),
        Texture(3.2, (1.0, 1.0), grain=0.2, relief=0.006, softness=0.22, streak=8.0),
    ),
}  # fmt: skip


def offset_for(coverage: Floats | float) -> Floats:
    return np.asarray(np.clip(ndtri(coverage), -_OVERCAST, _OVERCAST))


@dataclass(frozen=True, eq=False)
class Layer:
    kind: LayerKind
    base: float
    top: float
    coverage: float
    width: float  # of a cell
    density: float  # times the kind's
    rain: float
    heading: float
    seed: int
    steering: Floats  # rows of (x, y, the coverage there)
    reach: float | None  # of those points

    @cached_property
    def rim(self) -> float:
        """The cloudiness at which a column begins to show; it is added, so that coverage is what one sees."""
        kind, look, thickness = self.kind, self.kind.texture, self.top - self.base
        fray, cloudiness = float(np.mean(look.fray)), np.linspace(0, _OVERCAST, 200)
        edge = (
            look.grain * self.billow * look.softness * (0.1 + 1.6 * fray)
        )  # as in shaders/clouds/detail.glsl
        deepest = 0.42 * thickness * -np.expm1(-kind.steepness * cloudiness)
        ramp = np.minimum(np.outer(deepest, np.linspace(0, 1, 16)) / edge, 1)
        depths = 2 * deepest * (ramp * (1 + 0.75 * fray * (ramp - 1))).mean(axis=1) * self.extinction
        return float(np.interp(min(_SHOWING, 0.15 * depths[-1]), depths, cloudiness))

    def shown(self, offsets: Floats) -> Floats:
        """Return the offsets to draw with. A coverage of 0 leaves not even the rarest cloud."""
        return offsets + self.rim - np.interp(offsets, (-_OVERCAST, 1 - _OVERCAST), (_OVERCAST, 0))

    @property
    def billow(self) -> float:
        """The width of the large billows."""
        return self.kind.billow * min(self.top - self.base, 2 * self.width / self.kind.width)

    @property
    def extinction(self) -> float:
        """Per metre."""
        return self.density * self.kind.texture.optical_depth / 1000

    @cached_property
    def radius(self) -> float:
        """How far a steering point holds sway: by default about as far as its neighbours lie."""
        places = np.unique(self.steering[:, :2], axis=0)
        gaps = KDTree(places).query(places, k=2)[0][:, 1] if len(places) > 1 else [3 * self.width]
        return self.reach or float(np.median(gaps))

    def offsets(self, positions: Floats) -> Floats:
        """Return what is added to the cloudiness at (m, 2) positions.

        Simple Kriging meets the points and returns to the layer's coverage away from them. Its Matern
        correlation, unlike a Gaussian one, does not overshoot far between points that disagree.
        """
        usual, places = offset_for(self.coverage), self.steering[:, :2]

        def correlation(others: Floats) -> Floats:
            lags = 2.4 * cdist(others, places) / self.radius
            return np.asarray((1 + lags) * np.exp(-lags))

        wanted = offset_for(self.steering[:, 2]) - usual
        weights = np.linalg.solve(correlation(places) + 1e-6 * np.eye(len(places)), wanted)
        return np.asarray(np.clip(usual + correlation(positions) @ weights, -_OVERCAST, _OVERCAST))
