"""One part of a cloud by stochastic Kriging (Stam 4.4): a shape fitted to (data - detail), plus detail."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.clouds.blobs import Blobs
from proc.clouds.kinds import Form
from proc.field import Field
from proc.field.algebra import Affine
from proc.field.twin import Place, Term, TwinBuilder
from proc.noise import Cellular, Fractal

# In typical radii.
CORE = 0.75  # every point lies at least this deep
_NEAR = (-1.2, -0.85)  # the depths between which detail sets in: further out than it can reach
_MEAN_SQUARE = 0.3  # of 3D cellular noise


@dataclass(frozen=True)
class Lumps:
    form: Form
    centres: Floats
    radii: Floats
    held: NDArray[np.bool_]  # the centres that no billow may leave outside
    flat: float  # the height at which they flatten
    size: float  # the typical radius

    def field(self, detail: float, seed: int, heading: float, anchor: Floats) -> Field:
        """Return the depth inside them. The billows move with `anchor`."""
        form, flip = self.form, -1 if self.form.hanging else 1
        matrix = wind_axes(heading if form.length != 1 else 90.0) / np.array([[form.length], [1], [flip]])
        centres = (self.centres - anchor) @ matrix.T
        noise = billows(seed, form.billow_width * self.size) * (form.billow_height * detail * self.size)
        if form.billow_streak != 1:
            noise = Affine(noise, np.diag([1 / form.billow_streak, 1, 1.5]), np.zeros(3))
        depths = np.maximum((CORE + form.creasing - 1) * self.size - self.held * noise(centres), 0.0)
        flat = flip * (self.flat - anchor[2])
        radii = self.radii / math.sqrt(form.creasing)  # narrower and heavier
        shape = Blobs(centres, radii, depths, self.size, flat, form.aspect, form.squash)
        return Affine(_Billowing(shape, noise), matrix, -matrix @ anchor)

    def only(self, kept: NDArray[np.bool_]) -> "Lumps":
        return replace(self, centres=self.centres[kept], radii=self.radii[kept], held=self.held[kept])

    def corners(self, detail: float) -> Floats:
        """Return the lowest and highest corner of a box that holds them."""
        form = self.form
        reach = self.radii[:, None] * (1.35 + 0.4 * detail) * [form.length, form.length, form.aspect + 0.1]
        low, high = (self.centres - reach).min(axis=0), (self.centres + reach).max(axis=0)
        if form.squash > 4:
            low[2] = max(low[2], min(self.flat, self.centres[:, 2].min()) - 0.45 * reach[:, 2].max())
        return np.stack([low, high])


def typical(radii: Floats) -> float:
    return float(np.average(radii, weights=radii**2))


def wind_axes(heading: float) -> Floats:
    """Return rows along the wind, to its left and up, for a wind that blows toward this azimuth."""
    east, north = math.sin(math.radians(heading)), math.cos(math.radians(heading))
    return np.array([[east, north, 0], [-north, east, 0], [0, 0, 1]]).round(12)


def billows(seed: int, width: float) -> Field:
    """Noise from -0.7 to 0.3, with a mean near zero.

    Squared distances make round heads with sharp creases between them. Perlin noise looks like smoke.
    """
    cells = Cellular(3, seed)
    return _MEAN_SQUARE - Fractal(cells * cells, 3, 1 / width, persistence=0.56, lacunarity=2.2)


class _Billowing(Field):
    """A shape plus noise that is evaluated only near it."""

    dim = 3

    def __init__(self, shape: Blobs, noise: Field) -> None:
        self.shape, self._noise = shape, noise
        self._near = [limit * shape.size for limit in _NEAR]

    def _values(self, positions: Floats) -> Floats:
        return self._slopes(positions)[0]

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        depth, gradients = self.shape._slopes(positions)
        width = self._near[1] - self._near[0]
        along = np.minimum((depth - self._near[0]) / width, 1.0)
        near = along > 0
        t, (noise, noise_gradients) = along[near], self._noise._slopes(positions[near])
        weight, rate = t * t * (3 - 2 * t), 6 * t * (1 - t) / width
        depth[near] += weight * noise
        gradients[near] = gradients[near] * (1 + rate * noise)[:, None] + weight[:, None] * noise_gradients
        return depth, gradients

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        shader, shape = "clouds/near_shape.glsl", glsl.term(self.shape, at)
        place = glsl.call(shader, "near_shape_position", at.name, shape.name, glsl.floats(*self._near))
        noise = glsl.term(self._noise, Place(place, at.origin, at.stretch))
        return Term(
            glsl.call(shader, "near_shape_sum", shape.name, noise.name, glsl.floats(*self._near, noise.level))
        )
