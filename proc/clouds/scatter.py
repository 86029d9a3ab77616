"""Fair-weather cumulus from a seed: a few shapes, shown many times at different sizes."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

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
)
_TRIES = 30  # places tried for each cloud
_GOLDEN_ANGLE = 2.399963


def cumulus(turrets: int, length: float, height: float, radius: float, seed: int) -> Cloud:
    """Return turrets that rise from a common base at z = 0: tall in the middle, shreds at the rim."""
    numbers = iter(uniform(seed, 20, 2048))
    heading = cmath.exp(2j * math.pi * next(numbers))
    points, radii = [], []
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
            for _ in range(2):  # smaller heads bud from its flanks
                bud = foot + 1.05 * size * cmath.exp(2j * math.pi * next(numbers))
                points.append([bud.real, bud.imag, z + 0.6 * size * next(numbers) ** 2])
                radii.append(size * (0.4 + 0.25 * next(numbers)))
            z, size = z + 0.7 * size, size * (0.78 + 0.15 * next(numbers))
            foot += 0.9 * size * complex(next(numbers) - 0.5, next(numbers) - 0.5)
            if z > top or size < 0.35:
                break
    return Cloud(radius * np.array(points), radius * np.array(radii), base=0.0, seed=seed)


def scattered(
    count: int,
    centre: Sequence[float],
    extent: float,
    radius: float,
    seed: int,
    *,
    first: Sequence[Sequence[float]] = (),
    keep_clear: Sequence[Sequence[float]] = (),
) -> list[Bank]:
    """Spread up to `count` clouds, none touching another, within `extent` of (x, y, base) `centre`.

    `first` gives the (x, y, scale) of the first few. The others stay out of the (x, y, radius)
    discs of `keep_clear`. They thin out with distance, where perspective crowds them.
    """
    discs: Floats = np.array(keep_clear, float).reshape(-1, 3)
    copies: list[list[Copy]] = [[] for _ in _SHAPES]
    numbers = uniform(seed, 21, count * _TRIES * 3).reshape(count, _TRIES, 3)
    for k in range(count):
        shape = k % len(_SHAPES)
        far, angle = numbers[k, :, 0] ** 0.8, 2 * math.pi * numbers[k, :, 1]
        x, y = centre[0] + extent * far * np.cos(angle), centre[1] + extent * far * np.sin(angle)
        scale = (0.55 + 0.85 * numbers[k, :, 2] ** 2) * (1 + 0.7 * far)
        places = np.array([first[k]]) if k < len(first) else np.column_stack([x, y, scale])
        reach = places[:, 2] * radius * (_SHAPES[shape][1] / 2 + 1.3)
        free = (
            np.linalg.norm(places[:, None, :2] - discs[:, :2], axis=2) > reach[:, None] + discs[:, 2]
        ).all(axis=1)
        if k < len(first) or free.any():
            chosen = int(free.argmax())
            east, north, size = places[chosen].tolist()
            copies[shape].append(Copy((east, north, centre[2]), size))
            discs = np.vstack([discs, [east, north, reach[chosen]]])
    return [
        Bank((cumulus(*shape, radius, key_of(seed, 30 + k)),), tuple(placed))
        for k, (shape, placed) in enumerate(zip(_SHAPES, copies, strict=True))
        if placed
    ]
