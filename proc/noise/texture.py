"""A noise of any kind as an array of pixels or voxels."""

import inspect
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from proc.checks import Floats, positive_number, seed_number, whole_number
from proc.errors import InputError, suggestion
from proc.noise.fractal import Fractal
from proc.noise.kinds import NOISES, RASTERS
from proc.noise.lattice import LatticeNoise

MAX_PIXELS = 2**28  # 16384 x 16384, which takes about 3 GB
MAX_SIDE = {2: 2**16, 3: 4096}  # the second is the VDB writer's

_USUAL_SIDE = {2: 512, 3: 128}
_USUAL_CELLS = 6  # a multiple of 3, which simplex noise needs in order to tile
_SET_ELSEWHERE = ("dim", "seed", "period", "shape", "longest", "length")


def texture_size(sides: Sequence[int] | None, dim: int | None, usual_dim: int) -> tuple[int, ...]:
    """Return the pixels along x, y and any z."""
    if sides is not None and len(sides) > 1:
        if len(sides) > 3 or dim not in (None, len(sides)):
            raise InputError(
                f"--size has {len(sides)} numbers; give one, or one for each of {dim or '2 or 3'} axes."
            )
        dim = len(sides)
    dim = whole_number("--dim", usual_dim if dim is None else dim, 2, 3)
    given = list(sides or [_USUAL_SIDE[dim]])
    size = tuple(whole_number("Each side in --size", side, 2, MAX_SIDE[dim]) for side in (given * dim)[:dim])
    if math.prod(size) > MAX_PIXELS:
        raise InputError(f"A texture of {math.prod(size):,} pixels is over the limit of {MAX_PIXELS:,}.")
    return size


@dataclass(frozen=True)
class Texture:
    kind: str
    size: tuple[int, ...]
    seed: int = 0
    #: The largest features across the longest side.
    cells: float | None = None
    tile: bool = True
    #: Keywords of `Fractal`, and of the kind.
    fractal: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.kind not in NOISES | RASTERS:
            raise InputError(f'There is no noise "{self.kind}". {suggestion(self.kind, NOISES | RASTERS)}')
        seed_number(self.seed)
        if self.cells is not None and not 1 <= positive_number("--cells", self.cells) <= max(self.size) / 3:
            raise InputError(f"--cells must be from 1 to a third of the longest side, not {self.cells:g}.")
        maker = NOISES[self.kind] if self.kind in NOISES else RASTERS[self.kind]
        elsewhere = (*_SET_ELSEWHERE, "spectrum") if self.kind == "fft" else _SET_ELSEWHERE  # a function
        known = [name for name in inspect.signature(maker).parameters if name not in elsewhere]
        for name in self.options.keys() - known:
            hint = suggestion(name, known) if known else "It has none."
            raise InputError(f'{self.kind} noise has no option "{name}" for --set. {hint}')

    def values(self) -> Floats:
        """Return the array as `Field.grid` lays it out: row 0 is north, and level 0 the bottom."""
        values = self._raster() if self.kind in RASTERS else self._sampled()
        if values.min() == values.max():
            raise InputError(
                "All of this noise is finer than a pixel. Give a larger --size or fewer --cells."
            )
        return values

    def _sampled(self) -> Floats:
        kind, options, fractal = NOISES[self.kind], dict(self.options), dict(self.fractal)
        if "octaves" in kind._options:
            if "persistence" in fractal:
                raise InputError(f"{self.kind} noise takes no --persistence; use --set hurst=0.8.")
            options |= {name: fractal.pop(name) for name in ("octaves", "lacunarity") if name in fractal}
        fractal.setdefault("octaves", 6 if issubclass(kind, LatticeNoise) else 1)
        frequency = (self.cells or _USUAL_CELLS) / max(self.size)
        base = kind(len(self.size), self.seed, **options)
        noise = Fractal(base, frequency=frequency, period=self.size if self.tile else None, **fractal)
        # Positions are in pixels, and each is sampled at its centre.
        bounds = [*np.full(len(self.size), 0.5), *np.subtract(self.size, 0.5)]
        return noise._faded(1.0).grid(self.size[::-1], bounds)

    def _raster(self) -> Floats:
        if refused := list(self.fractal):
            roughness = "correlation=matern" if self.kind == "subdivision" else "hurst=0.8"
            raise InputError(
                f"{self.kind} noise takes no --{refused[0]}; --set {roughness} sets its roughness."
            )
        if self.tile and self.kind != "fft" and any(side & (side - 1) for side in self.size):
            raise InputError(
                f"{self.kind} noise tiles only if each side is a power of two. Or give --no-tile."
            )
        width = max(self.size) / (self.cells or _USUAL_CELLS)
        scale = {"length": width / 2} if self.kind == "subdivision" else {"longest": 2 * width}
        return RASTERS[self.kind](self.size[::-1], self.seed, **scale, **self.options)
