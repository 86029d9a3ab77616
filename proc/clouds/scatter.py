"""Fair-weather cumulus from a seed: a few shapes, shown many times at different sizes."""

import math
from collections.abc import Sequence

import numpy as np

from proc.checks import Floats
from proc.clouds.bank import Bank, Copy
from proc.clouds.cloud import Cloud
from proc.noise.hashing import key_of, uniform

# Each shape's (turrets, length, height), the last two in radii: from shreds to a small tower.
_SHAPES = (
    (5, 4.4, 2.3),
    (4, 4.2, 1.2),
    (3, 2.6, 1.6),
    (6, 6.0, 1.6),
    (2, 2.2, 0.7),
    (4, 5.0, 0.6),
    (3, 3.4, 2.9),
)
_TRIES = 30  # places tried for each cloud


def cumulus(turrets: int, length: float, height: float, radius: float, seed: int) -> Cloud:
    """Return turrets that rise from a common base at z = 0, the tallest near the middle."""
    numbers = iter(uniform(seed, 20, 1024))
    heading = 2 * math.pi * next(numbers)
    along, across = (
        np.array([math.cos(heading), math.sin(heading)]),
        np.array([-math.sin(heading), math.cos(heading)]),
    )
    points, radii = [], []
    for turret in range(turrets):
        side = 2 * (turret + 0.2 + 0.6 * next(numbers)) / turrets - 1
        foot = along * side * length / 2 + across * (next(numbers) - 0.5) * 0.45 * length
        top = height * (1 - 0.85 * abs(side)) * (0.7 + 0.5 * next(numbers))
        size, z = (1.05 - 0.4 * abs(side)) * (0.85 + 0.3 * next(numbers)), 0.25
        while True:
            points.append([*foot, z])
            radii.append(size)
            for _ in range(2):  # smaller heads bud from its flanks
                angle, rise = 2 * math.pi * next(numbers), next(numbers) * 0.7
                points.append(
                    [*(foot + size * np.array([math.cos(angle), math.sin(angle)])), z + rise * size]
                )
                radii.append(size * (0.38 + 0.25 * next(numbers)))
            z, size = z + 0.75 * size, size * (0.78 + 0.15 * next(numbers))
            foot = foot + 0.8 * size * (np.array([next(numbers), next(numbers)]) - 0.5)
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
    first: Sequence[tuple[float, float, float]] = (),
    keep_clear: Sequence[tuple[float, float, float]] = (),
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
        far, angle = numbers[k, :, 0] ** 0.75, 2 * math.pi * numbers[k, :, 1]
        x, y = centre[0] + extent * far * np.cos(angle), centre[1] + extent * far * np.sin(angle)
        scale = (0.45 + 0.75 * numbers[k, :, 2] ** 2) * (1 + 0.6 * far)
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
