"""Grows the turrets, anvil, cloudlets, strands or lenses of a kind of cloud around the user's points.

Each of those points stays the centre of a lump, so the cloud contains it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from proc.checks import Floats
from proc.clouds import kinds
from proc.clouds.lumps import Lumps, typical, wind_axes
from proc.noise.hashing import uniform

_MOST_GROWN = 1200  # lumps; a cloud of more points than this has its shape already
_APART = 1.4  # in sums of two radii
_GOLDEN_ANGLE = 2.399963

Row = tuple[float, ...]  # x, y, z, radius


@dataclass(frozen=True)
class Sketch:
    points: Floats
    radii: Floats
    base: float
    heading: float
    seed: int

    @cached_property
    def size(self) -> float:
        return typical(self.radii)

    @cached_property
    def chance(self) -> Iterator[float]:
        """Numbers in [0, 1) without end."""
        return (number for stream in count(1000) for number in uniform(self.seed, stream, 512).tolist())

    @property
    def rows(self) -> list[Row]:
        return [tuple(row) for row in np.column_stack([self.points, self.radii]).tolist()]

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * next(self.chance)

    def groups(self) -> list[Floats]:
        """Rows of (x, y, z, radius) for each group of points that belong together."""
        labels = group_labels(self.points, self.radii)
        return [np.array(self.rows)[labels == label] for label in np.unique(labels)]


def group_labels(points: Floats, radii: Floats) -> Floats:
    near = cdist(points, points) < _APART * (radii[:, None] + radii)
    return np.asarray(connected_components(near, directed=False)[1])


def grown(kind: str, sketch: Sketch) -> list[Lumps]:
    return _GROWERS[kind](sketch)


def _lumps(form: kinds.Form, rows: list[Row], flat: float, size: float | None = None) -> Lumps:
    table = np.array(rows)
    return Lumps(form, table[:, :3], table[:, 3], flat, size or typical(table[:, 3]))


def _tower(sketch: Sketch, group: Floats, height: float, taper: float) -> list[Row]:
    """Continue a group upward to `height` radii above the base, unless it is that tall already."""
    size, (x, y, z, radius) = typical(group[:, 3]), group[(group[:, 2] + group[:, 3]).argmax()]
    top = sketch.base + height * size
    rows: list[Row] = []
    if z + radius < top:
        x, y = (np.array([x, y]) + np.average(group[:, :2], axis=0, weights=group[:, 3] ** 3)) / 2
        radius, z = 1.4 * size, max(z - 1.5 * size, min(sketch.base, z))
    while z + radius < top and len(rows) < 100:
        z, radius = z + 0.75 * radius, max(radius * taper, 0.6 * size)
        x, y = x + radius * sketch.between(-0.3, 0.3), y + radius * sketch.between(-0.3, 0.3)
        rows.append((x, y, z, radius))
        # Older bubbles lean on it from below, which makes the tower widest at its foot.
        for _ in range(2 * (z + 1.5 * radius < top)):
            angle = _GOLDEN_ANGLE * len(rows) + sketch.between(0, 1)
            out = radius * sketch.between(0.6, 1.0 + 0.6 * (top - z) / (top - sketch.base))
            place = (
                x + out * math.cos(angle),
                y + out * math.sin(angle),
                z - radius * sketch.between(0.1, 0.6),
            )
            rows.append((*place, radius * sketch.between(0.5, 0.8)))
    return rows


def _budded(sketch: Sketch, rows: list[Row]) -> list[Row]:
    """Smaller heads on the flanks of each lump make a cauliflower."""
    buds = []
    for x, y, z, radius in rows[:_MOST_GROWN]:
        turn = sketch.between(0, 2 * math.pi)
        for k in range(min(5, _MOST_GROWN // len(rows))):
            rise, angle = sketch.between(0, 0.8), turn + _GOLDEN_ANGLE * k
            out = radius * sketch.between(0.9, 1.15)
            across = out * math.sqrt(1 - rise * rise)
            place = x + across * math.cos(angle), y + across * math.sin(angle), z + out * rise
            buds.append((*place, radius * sketch.between(0.3, 0.55)))
    return rows + buds


def _cumulus(sketch: Sketch) -> list[Lumps]:
    return [_lumps(kinds.HEAP, sketch.rows, sketch.base)]


def _flanks(sketch: Sketch, group: Floats, heights: tuple[float, ...], size: float) -> list[Row]:
    """Younger towers, a step lower each, on those points of a group that lie farthest out."""
    middle = np.average(group[:, :2], axis=0, weights=group[:, 3] ** 3)
    outer = group[np.argsort(-np.linalg.norm(group[:, :2] - middle, axis=1), kind="stable")]
    rows: list[Row] = []
    for (x, y, z, radius), height in zip(outer, heights, strict=False):
        young = np.array([[*((x, y) + (size - 0.32) * ((x, y) - middle)), z, size * radius]])
        rows += _tower(sketch, young, height * sketch.between(0.85, 1.15) / size, 0.88)
    return rows


def _congestus(sketch: Sketch) -> list[Lumps]:
    towers: list[Row] = []
    for group in sketch.groups()[:16]:
        towers += _tower(sketch, group, 5.2, 0.89) + _flanks(sketch, group, (3.2, 2.0), 0.62)
    return [_lumps(kinds.TOWER, _budded(sketch, sketch.rows + towers), sketch.base, sketch.size)]


def _cumulonimbus(sketch: Sketch) -> list[Lumps]:
    """The tower meets the tropopause, overshoots it a little, and spreads out downwind."""
    groups, axes = sketch.groups()[:8], wind_axes(sketch.heading)[:2, :2]
    towers = [np.array([*group, *_tower(sketch, group, 7.5, 0.99)]) for group in groups]
    ceiling = max(float((tower[:, 2] + 0.3 * tower[:, 3]).max()) for tower in towers)
    anvil: list[Row] = []
    for tower in towers:
        width = max(0.62 * (ceiling - sketch.base), 2.5 * sketch.size)
        middle = tower[tower[:, 2].argmax(), :2]
        for k in range(26):
            out, angle = math.sqrt((k + 0.5) / 26), _GOLDEN_ANGLE * k + sketch.between(0, 0.5)
            spot = width * out * np.array([1.15 * math.cos(angle) + 0.5, 0.8 * math.sin(angle)])
            radius = width * (0.5 - 0.26 * out) * sketch.between(0.85, 1.15)
            anvil.append((*(middle + spot @ axes), ceiling - 0.1 * radius, radius))
        for k in range(1, 4):  # the funnel under it
            anvil.append(
                (
                    *(middle + 0.04 * width * (4 - k) * axes[0]),
                    ceiling - 0.14 * width * k,
                    width * (0.85 - 0.15 * k),
                )
            )
    rows = sketch.rows + [
        tuple(row) for tower, group in zip(towers, groups, strict=True) for row in tower[len(group) :]
    ]
    rows += [row for group in groups for row in _flanks(sketch, group, (5.2, 3.8, 2.4), 0.95)]
    return [
        _lumps(kinds.TOWER, _budded(sketch, rows), sketch.base, sketch.size),
        _lumps(kinds.ANVIL, anvil, ceiling),
    ]


def _patch(sketch: Sketch, reach: float, spacing: tuple[float, float], radius: float) -> list[Row]:
    """Lumps in loose rows across the wind, within `reach` radii of the points and smaller at the rim."""
    axes = wind_axes(sketch.heading)[:2, :2]
    seen = (sketch.points[:, :2] - sketch.points[0, :2]) @ axes.T
    step = np.array(spacing) * sketch.size
    most = math.ceil(reach * sketch.radii.max() / step.min())
    ring = np.mgrid[-most : most + 1, -most : most + 1].reshape(2, -1).T if most < 30 else np.zeros((1, 2))
    homes = np.unique(np.rint(seen / step), axis=0)[:_MOST_GROWN]
    cells = np.unique((homes[:, None] + ring).reshape(-1, 2), axis=0)
    chance = uniform(sketch.seed, 22, 4 * len(cells)).reshape(-1, 4)
    spots = (
        cells + (chance[:, :2] - 0.5) * np.array([0.45, 0.8]) + np.outer(np.sin(0.45 * cells[:, 1]), [0.4, 0])
    ) * step
    gaps, nearest = KDTree(seen).query(spots)
    out = gaps / (reach * sketch.radii[nearest]) + 0.25 * (chance[:, 3] - 0.5)
    kept = np.flatnonzero((out < 1) & (gaps > 0.7 * step.min()))
    kept = kept[np.argsort(out[kept], kind="stable")[:_MOST_GROWN]]
    radii = radius * sketch.size * (0.75 + 0.5 * chance[:, 2]) * (1.1 - 0.55 * out**2)
    places = sketch.points[0, :2] + spots @ axes
    rows = np.column_stack([places, sketch.points[nearest, 2], radii])[kept]
    return [(*point, radius * sketch.size) for point in sketch.points.tolist()] + [*map(tuple, rows.tolist())]


def _stratocumulus(sketch: Sketch) -> list[Lumps]:
    return [_lumps(kinds.ROLL, _patch(sketch, 3.6, (2.0, 1.35), 0.68), sketch.base)]


def _stratus(sketch: Sketch) -> list[Lumps]:
    return [_lumps(kinds.SHEET, _patch(sketch, 3.2, (1.7, 1.4), 1.35), sketch.base)]


def _altocumulus(sketch: Sketch) -> list[Lumps]:
    return [_lumps(kinds.CLOUDLET, _patch(sketch, 3.8, (0.62, 0.46), 0.18), sketch.base)]


def _cirrus(sketch: Sketch) -> list[Lumps]:
    """Mares' tails: ice falls from a tuft and trails behind it in the slower wind below."""
    axes, rows = wind_axes(sketch.heading), []
    for *point, size in sketch.rows:
        rows.append((*point, 0.42 * size))
        for strand in range(min(4, _MOST_GROWN // (12 * len(sketch.points)))):
            start = np.array(
                [sketch.between(-2, 2), sketch.between(-2.2, 2.2), sketch.between(-0.3, 0.6)]
            ) * bool(strand)
            length, fall, bend = sketch.between(4, 8), sketch.between(0.6, 1.4), sketch.between(0.2, 1.6)
            for t in np.linspace(0, 1, 12).tolist():
                offset = start + np.array([-length * t**1.3, bend * t**0.5, -fall * t**0.45])
                rows.append((*(point + size * offset @ axes), size * (0.4 - 0.2 * t)))
    return [_lumps(kinds.STRAND, rows, sketch.base)]


def _lenticular(sketch: Sketch) -> list[Lumps]:
    """A pile of plates in the crest of a wave, where moist and dry air alternate."""
    along, rows = wind_axes(sketch.heading)[0], []
    for *point, size in sketch.rows:
        rows.append((*point, 2.3 * size))
        for level in range(1, 3) if 3 * len(sketch.points) < _MOST_GROWN else ():
            shift = size * (sketch.between(-0.35, 0.2) * along + [0, 0, 0.55 * level])
            rows.append((*(point + shift), size * (2.3 - 0.55 * level)))
    return [_lumps(kinds.LENS, rows, sketch.base)]


_GROWERS: dict[str, Callable[[Sketch], list[Lumps]]] = {
    "cumulus": _cumulus,
    "congestus": _congestus,
    "cumulonimbus": _cumulonimbus,
    "stratocumulus": _stratocumulus,
    "stratus": _stratus,
    "fog": _stratus,
    "altocumulus": _altocumulus,
    "cirrus": _cirrus,
    "lenticular": _lenticular,
}
