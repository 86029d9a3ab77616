"""A cloud by stochastic Kriging (Stam 4.4): a shape fitted to (data - detail), plus that detail."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from proc.checks import Floats, finite_array, finite_number, seed_number
from proc.clouds.blobs import Blobs
from proc.clouds.body import Body
from proc.errors import InputError
from proc.field.twin import Place, Term, TwinBuilder
from proc.noise import Cellular, Fractal

MAX_POINTS = 5000  # the fit is quadratic in them
MAX_DETAIL = 2.0

# Lengths below are in typical radii.
CORE = 0.75  # every point lies at least this deep
_BASE_DROP = 0.3  # from the lowest point to the default base
_BILLOW_WIDTH = 1.05
_BILLOW_HEIGHT = 1.42
_MEAN_SQUARE = 0.3  # of 3D cellular noise
_NEAR = (-1.2, -0.85)  # the depths between which detail sets in: further out than it can reach
_LONE_RADIUS_M = 400.0


class Cloud(Body):
    """A cumulus that contains each of `points`, whatever the seed.

    The value is positive inside the cloud, and about the depth below its surface in metres.
    `radius` is one number or one for each point; by default it follows their spacing. The cloud
    flattens at the height `base`. `detail` scales the billows, from 0 (smooth) to 2.
    """

    dim = 3
    bounds: tuple[float, ...]

    def __init__(
        self,
        points: ArrayLike,
        radius: ArrayLike | None = None,
        *,
        base: float | None = None,
        detail: float = 1.0,
        seed: int = 0,
    ) -> None:
        self.points = finite_array("points", points).copy()
        if self.points.ndim != 2 or self.points.shape[1] != 3 or not 0 < len(self.points) <= MAX_POINTS:
            raise InputError(
                f"A cloud takes 1 to {MAX_POINTS:,} points [x, y, z], not shape {self.points.shape}."
            )
        self.radii = _radii(self.points, radius)
        self.detail = finite_number("detail", detail)
        if not 0 <= self.detail <= MAX_DETAIL:
            raise InputError(f"detail must be from 0 to {MAX_DETAIL:g}, not {detail}.")
        lowest = float((self.points[:, 2] - _BASE_DROP * self.radii).min())
        self.base = lowest if base is None else finite_number("base", base)
        self.size = size = float(np.average(self.radii, weights=self.radii**2))

        # Squared distances make round heads with sharp creases between them. Perlin noise looks
        # like smoke instead.
        self.seed = seed_number(seed)
        cells = Cellular(3, self.seed)
        heads = Fractal(cells * cells, 3, 1 / (_BILLOW_WIDTH * size), persistence=0.56, lacunarity=2.2)
        self._billows = (_MEAN_SQUARE - heads) * (_BILLOW_HEIGHT * self.detail * size)
        depths = np.maximum(CORE * size - self._billows(self.points), 0.0)
        self._shape = Blobs(self.points, self.radii, depths, size, self.base)

        reach = self.radii[:, None] * (1.35 + 0.4 * self.detail)
        low, high = (self.points - reach).min(axis=0), (self.points + reach).max(axis=0)
        low[2] = max(low[2], min(self.base, self.points[:, 2].min()) - 0.45 * reach.max())
        self.bounds = (*low.tolist(), *high.tolist())

    def _values(self, positions: Floats) -> Floats:
        return self._slopes(positions)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        depth, gradients = self._shape._slopes(positions)
        width = (_NEAR[1] - _NEAR[0]) * self.size
        along = np.minimum((depth - _NEAR[0] * self.size) / width, 1.0)
        near = along > 0
        t, (billows, billow_gradients) = along[near], self._billows._slopes(positions[near])
        weight, rate = t * t * (3 - 2 * t), 6 * t * (1 - t) / width
        depth[near] += weight * billows
        gradients[near] = gradients[near] * (1 + rate * billows)[:, None] + weight[:, None] * billow_gradients
        return depth, gradients

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        shader, shape = "clouds/near_shape.glsl", glsl.term(self._shape, at)
        near = [limit * self.size for limit in _NEAR]
        place = glsl.call(shader, "near_shape_position", at.name, shape.name, glsl.floats(*near))
        billows = glsl.term(self._billows, Place(place, at.origin, at.stretch))
        return Term(
            glsl.call(shader, "near_shape_sum", shape.name, billows.name, glsl.floats(*near, billows.level))
        )


def _radii(points: Floats, radius: ArrayLike | None) -> Floats:
    if radius is None:
        distinct = np.unique(points, axis=0)
        gaps = KDTree(distinct).query(distinct, k=2)[0][:, 1]
        radius = 0.8 * float(np.quantile(gaps, 0.75)) if len(distinct) > 1 else _LONE_RADIUS_M
    radii = finite_array("radius", radius)
    if radii.shape not in ((), (len(points),)):
        raise InputError(f"radius must be one number or {len(points)}, one for each point, not {radii.size}.")
    if (radii <= 0).any():
        raise InputError("radius must be above zero.")
    return np.broadcast_to(radii, len(points)).copy()
