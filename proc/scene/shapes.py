"""The [[shape]] tables of a scene."""

from collections.abc import Callable, Sequence

import numpy as np

from proc import noise
from proc.clouds.body import Body
from proc.clouds.shaped import Shaped
from proc.errors import InputError
from proc.field import Field
from proc.interpolate.shape import Shape
from proc.noise.hashing import uniform
from proc.scene.description import Description
from proc.scene.document import Document, Keys
from proc.scene.tables.shapes import ScaleTable, ShapeTable

_SHAPE_KEYS = {
    "points",
    "values",
    "radius",
    "correlation",
    "stretch",
    "azimuth",
    "dip",
    "roll",
    "power",
    "wave",
}
_STRENGTH = 0.24  # the deviation of the detail, in thresholds: it moves the surface by a sixth of a radius
_FADE = (0.25, 0.9)  # in thresholds: detail sets in between them, so none floats far from the shape
_NOISE_SIZES = (1e-3, 1e3)  # in radii
_PROBES = 2048


def _billows(seed: int) -> Field:
    cells = noise.Cellular(3, seed)
    return noise.Fractal(-cells * cells, 3, persistence=0.55, lacunarity=2.2)


# Each has its largest features about one unit wide.
_NOISES: dict[str, Callable[[int], Field]] = {
    "perlin": lambda seed: noise.Fractal(noise.Perlin(3, seed), 5, persistence=0.52),
    "cellular": _billows,
    "gardner": lambda seed: noise.Gardner(3, seed).scale(2),
    "spectral": lambda seed: noise.Spectral(3, seed, spectrum="exponential", waves=192).scale(0.7),
    "weierstrass": lambda seed: noise.Weierstrass(3, seed, hurst=0.7, octaves=5).scale(2),
    "sparse": lambda seed: noise.Fractal(noise.SparseConvolution(3, seed, impulses=3), 3, persistence=0.55),
}


def shapes_of(description: Description, document: Document) -> list[Body]:
    return [_body(table, document, ("shape", index)) for index, table in enumerate(description.shape)]


def _body(table: ShapeTable, document: Document, keys: Keys) -> Shaped:
    scales = {keys: table, **{(*keys, "scale", index): finer for index, finer in enumerate(table.scale)}}
    smooth = _kriged(scales, [None] * len(scales), document)
    radii = [float(np.median(shape._own_axes.prod(axis=1))) ** (1 / 3) for shape in smooth]
    textures: list[Field | None] = []
    for (place, scale), radius in zip(scales.items(), radii, strict=True):
        with document.blaming(*place, "noise_size"):
            strength = scale.detail * min(radius / radii[0], 1.0) ** 0.5
            textures.append(_standard_noise(scale, radius) * strength if strength else None)

    rough, texture = smooth, None
    if given := [each for each in textures if each is not None]:
        near = smooth[-1].remap(np.multiply(_FADE, table.threshold), (0, _STRENGTH * table.threshold))
        rough = _kriged(scales, [each * near if each else None for each in textures], document)
        texture = sum(given[1:], given[0])
    with document.blaming(*keys):
        detail = max(scale.detail for scale in scales.values())
        return Shaped(smooth[-1], rough[-1], table.threshold, texture, detail)


def _kriged(
    scales: dict[Keys, ScaleTable], details: Sequence[Field | None], document: Document
) -> list[Shape]:
    """Return the shape as it is after each scale."""
    shapes: list[Shape] = []
    for (place, scale), detail in zip(scales.items(), details, strict=True):
        given = {key: value for key, value in scale if key in _SHAPE_KEYS and value is not None}
        with document.blaming(*place):
            shapes.append((shapes[-1].refined if shapes else Shape)(**given, detail=detail))
    return shapes


def _standard_noise(scale: ScaleTable, radius: float) -> Field:
    """Return the scale's noise with a mean of zero and a deviation of one."""
    size, (low, high) = scale.noise_size or radius, np.multiply(_NOISE_SIZES, radius)
    if not low <= size <= high:
        raise InputError(f"for a radius of {radius:.4g} it must be from {low:.3g} to {high:.3g}.")
    field = _NOISES[scale.noise](scale.seed)
    found = field(64 * uniform(0, 0, 3 * _PROBES).reshape(-1, 3))
    return ((field - float(found.mean())) / float(found.std())).scale(size)
