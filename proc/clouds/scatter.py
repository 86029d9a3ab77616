"""A field of clouds from a seed: a few shapes, shown many times at different sizes."""

import cmath
import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from proc.checks import Floats
from proc.clouds.bank import Bank, Copy
from proc.clouds.cloud import Cloud
from proc.noise.hashing import key_of, uniform

# Each shape's (turrets, length, height), the last two in radii: from shreds to a small tower.
_SHAPES = (
    (9, 5.6, 2.2),
    (8, 5.6, 0.9),
    (7, 4.8, 1.7),
    (14, 9.0, 1.4),
    (3, 3.0, 0.0),
    (8, 7.5, 0.2),
    (11, 6.5, 3.0),
    (6, 6.0, 0.5),
    (12, 7.0, 1.1),
    (5, 4.2, 0.3),
)
_DETAIL = 1.4  # they are seen from afar, where only the large billows show
_TRIES = 30  # places tried for each cloud
_GOLDEN_ANGLE = 2.399963


@lru_cache(maxsize=4 * len(_SHAPES))
def prototype(shape: int, radius: float, seed: int, kind: str, wind: float) -> Cloud:
    """Return turrets that rise from a common base at z = 0: tall in the middle, shreds at the rim."""
    turrets, length, height = _SHAPES[shape]
    numbers = iter(uniform(seed, 20, 2048))
    heading = cmath.exp(2j * math.pi * next(numbers))
    points, radii = [], []
    if kind != "cumulus":  # it grows its own form around a few feet
        turrets, length, height = 1 + turrets // 4, 0.6 * length, 0.0
    for turret in range(turrets):
        out = math.sqrt((turret + 0.6 * next(numbers)) / turrets)
        spot = out * cmath.exp(1j * (_GOLDEN_ANGLE * turret + next(numbers)))
        foot = heading * length / 2 * complex(spot.real, 0.62 * spot.imag)
        top = height * (1 - out) ** 1.2 * (0.8 + 0.6 * next(numbers))
        size = (0.72 + 0.14 * height) * (1 - 0.5 * out) * (0.85 + 0.3 * next(numbers))
        z = 0.1 * size
        while True:
            points.append([foot.real, foot.imag, z])
            radii.append(size)
            for _ in range(2 * (kind == "cumulus")):  # smaller heads bud from its flanks
                bud = foot + 1.05 * size * cmath.exp(2j * math.pi * next(numbers))
                points.append([bud.real, bud.imag, z + 0.6 * size * next(numbers) ** 2])
                radii.append(size * (0.4 + 0.25 * next(numbers)))
            z, size = z + 0.7 * size, size * (0.78 + 0.15 * next(numbers))
            foot += 0.9 * size * complex(next(numbers) - 0.5, next(numbers) - 0.5)
            if z > top or size < 0.35:
                break
    places, sizes = radius * np.array(points), radius * np.array(radii)
    return Cloud(places, sizes, kind=kind, base=0.0, detail=_DETAIL, seed=seed, heading=wind)


def scattered(
    count: int,
    centre: Sequence[float],
    extent: float,
    radius: float,
    seed: int,
    *,
    kind: str = "cumulus",
    heading: float = 90.0,
    first: Sequence[Sequence[float]] = (),
    keep_clear: Sequence[Sequence[float]] = (),
    taken: Sequence[Sequence[float]] = (),
) -> list[Bank]:
    """Spread up to `count` clouds, none touching another, within `extent` of (x, y, base) `centre`.

    `first` gives the (x, y, scale) of the first few. The others stay out of the (x, y, radius)
    discs of `keep_clear`. Those that fall in the discs of `taken` are left out, and the rest stay put.
    """
    shapes = [
        prototype(k, radius, key_of(seed, 30 + k), kind, heading) for k in range(min(len(_SHAPES), count))
    ]
    reaches = tuple(
        0.42 * float(np.ptp(np.reshape(shape.bounds, (2, 3)), axis=0)[:2].max()) for shape in shapes
    )
    rows = _places(count, tuple(centre[:2]), extent, reaches, seed, _frozen(first), _frozen(keep_clear))
    rows = rows[_are_free(rows[:, :2], rows[:, 3], np.array(taken, float).reshape(-1, 3))]
    copies: list[list[Copy]] = [[] for _ in shapes]
    for east, north, scale, _, shape, decay in rows.tolist():
        copies[int(shape)].append(Copy((east, north, centre[2]), scale, decay))
    return [Bank((shape,), tuple(placed)) for shape, placed in zip(shapes, copies, strict=True) if placed]


Rows = tuple[tuple[float, ...], ...]


def _frozen(rows: Sequence[Sequence[float]]) -> Rows:
    return tuple(map(tuple, rows))


def _are_free(places: Floats, reach: Floats, discs: Floats) -> NDArray[np.bool_]:
    return np.asarray((cdist(places, discs[:, :2]) > reach[:, None] + discs[:, 2]).all(axis=1))


@lru_cache(maxsize=8)
def _places(
    count: int,
    centre: tuple[float, ...],
    extent: float,
    reaches: tuple[float, ...],
    seed: int,
    first: Rows,
    clear: Rows,
) -> Floats:
    """Return rows of (x, y, scale, reach, shape, decay). They thin out with distance."""
    discs, rows = np.array(clear, float).reshape(-1, 3), []
    numbers = uniform(seed, 21, count * _TRIES * 3).reshape(count, _TRIES, 3)
    for k in range(count):
        shape = k % len(reaches)
        far, angle = numbers[k, :, 0] ** 0.8, 2 * math.pi * numbers[k, :, 1]
        x, y = centre[0] + extent * far * np.cos(angle), centre[1] + extent * far * np.sin(angle)
        scale = (0.55 + 0.85 * numbers[k, :, 2] ** 2) * (1 + 0.7 * far)
        places = np.array([first[k]]) if k < len(first) else np.column_stack([x, y, scale])
        reach = places[:, 2] * reaches[shape]
        free = _are_free(places[:, :2], reach, discs)
        if k < len(first) or free.any():
            chosen = int(free.argmax())
            decay = (1 - numbers[k, chosen, 2]) ** 2  # the small ones are those that are evaporating
            rows.append([*places[chosen], reach[chosen], shape, decay])
            discs = np.vstack([discs, [*places[chosen, :2], reach[chosen]]])
    return np.reshape(rows, (-1, 6))
