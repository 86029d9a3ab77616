"""Grows the turrets, anvil, cloudlets, strands or lenses of a kind of cloud around the user's points.

Each of those points stays the centre of a lump, so the cloud contains it.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from proc.clouds import kinds, towers
from proc.clouds.lumps import Lumps, typical, wind_axes
from proc.clouds.sketch import MOST_GROWN, Row, Sketch
from proc.noise.hashing import uniform


def grown(kind: str, sketch: Sketch) -> list[Lumps]:
    return _GROWERS[kind](sketch)


def _lumps(form: kinds.Form, rows: list[Row], flat: float) -> Lumps:
    table = np.array(rows)
    return Lumps(form, table[:, :3], table[:, 3], np.ones(len(rows), bool), flat, typical(table[:, 3]))


def _cumulus(sketch: Sketch) -> list[Lumps]:
    return [_lumps(kinds.HEAP, sketch.rows, sketch.base)]


def _patch(sketch: Sketch, reach: float, spacing: tuple[float, float], radius: float) -> list[Row]:
    """Lumps in loose rows across the wind, within `reach` radii of the points and smaller at the rim."""
    axes = wind_axes(sketch.heading)[:2, :2]
    seen = (sketch.points[:, :2] - sketch.points[0, :2]) @ axes.T
    step = np.array(spacing) * sketch.size
    most = math.ceil(reach * sketch.radii.max() / step.min())
    ring = np.mgrid[-most : most + 1, -most : most + 1].reshape(2, -1).T if most < 30 else np.zeros((1, 2))
    homes = np.unique(np.rint(seen / step), axis=0)[:MOST_GROWN]
    cells = np.unique((homes[:, None] + ring).reshape(-1, 2), axis=0)
    chance = uniform(sketch.seed, 22, 4 * len(cells)).reshape(-1, 4)
    spots = (
        cells + (chance[:, :2] - 0.5) * np.array([0.45, 0.8]) + np.outer(np.sin(0.45 * cells[:, 1]), [0.4, 0])
    ) * step
    gaps, nearest = KDTree(seen).query(spots)
    out = gaps / (reach * sketch.radii[nearest]) + 0.25 * (chance[:, 3] - 0.5)
    kept = np.flatnonzero((out < 1) & (gaps > 0.7 * step.min()))
    kept = kept[np.argsort(out[kept], kind="stable")[:MOST_GROWN]]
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
        for strand in range(min(4, MOST_GROWN // (12 * len(sketch.points)))):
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
        for level in range(1, 3) if 3 * len(sketch.points) < MOST_GROWN else ():
            shift = size * (sketch.between(-0.35, 0.2) * along + [0, 0, 0.55 * level])
            rows.append((*(point + shift), size * (2.3 - 0.55 * level)))
    return [_lumps(kinds.LENS, rows, sketch.base)]


_GROWERS: dict[str, Callable[[Sketch], list[Lumps]]] = {
    "cumulus": _cumulus,
    "congestus": towers.congestus,
    "cumulonimbus": towers.cumulonimbus,
    "stratocumulus": _stratocumulus,
    "stratus": _stratus,
    "fog": _stratus,
    "altocumulus": _altocumulus,
    "cirrus": _cirrus,
    "lenticular": _lenticular,
}
