"""Congestus and cumulonimbus: plumes that rise side by side, with heads upon heads. All was set by eye."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from proc.checks import Floats
from proc.clouds import kinds
from proc.clouds.lumps import Lumps, typical, wind_axes
from proc.clouds.sketch import MOST_GROWN, Row, Sketch
from proc.noise.hashing import uniform

_GOLDEN_ANGLE = 2.399963

# Plumes, in radii: (the foot's distance from the middle, its angle from upwind, the height, the radius).
Plan = tuple[tuple[float, float, float, float], ...]
_CONGESTUS: Plan = (
    (0.0, 0.0, 5.1, 1.2),
    (1.3, 0.3, 3.7, 0.95),
    (1.3, 2.6, 2.9, 0.95),
    (1.4, 4.3, 2.1, 0.8),
    (2.2, -0.3, 1.7, 0.8),
    (2.3, 3.1, 1.1, 0.65),
    (1.9, 1.5, 1.2, 0.7),
)
# Younger towers line up on the side from which a storm is fed.
_CUMULONIMBUS: Plan = (
    (0.0, 0.0, 8.2, 1.6),
    (1.5, 3.0, 7.2, 1.45),
    (1.7, 0.6, 6.2, 1.3),
    (1.8, 4.9, 5.0, 1.2),
    (3.3, 0.0, 4.3, 1.1),
    (2.3, 1.9, 3.2, 1.1),
    (4.7, 0.2, 2.6, 0.9),
    (3.1, 3.6, 2.2, 1.1),
    (3.2, 5.3, 1.7, 0.9),
    (5.5, 0.1, 1.2, 0.8),
)
_HEADS = ((0.45, 0.8), (0.2, 0.36))  # the radii of each generation, in typical radii
_SHEAR = 0.16  # how far a plume leans downwind, for each metre up


def congestus(sketch: Sketch) -> list[Lumps]:
    plumes = [row for group in sketch.groups()[:16] for row in _cluster(sketch, group, _CONGESTUS)]
    return [_cauliflower(sketch, plumes, 1.0, math.inf)]


def cumulonimbus(sketch: Sketch) -> list[Lumps]:
    """The tower meets the tropopause, overshoots it a little, and spreads out downwind."""
    groups = sketch.groups()[:8]
    clusters = [_cluster(sketch, group, _CUMULONIMBUS) for group in groups]
    crowns = [
        max([*group.tolist(), *rows], key=lambda row: row[2] + row[3])
        for group, rows in zip(groups, clusters, strict=True)
    ]
    ceiling = max(z + 0.35 * radius for _, _, z, radius in crowns)
    anvil = np.array([row for x, y, _, _ in crowns for row in _anvil(sketch, np.array([x, y, ceiling]))])
    return [
        _cauliflower(
            sketch, [row for rows in clusters for row in rows], 1.35, ceiling - 0.25 * (ceiling - sketch.base)
        ),
        Lumps(
            kinds.ANVIL, anvil[:, :3], anvil[:, 3], np.zeros(len(anvil), bool), ceiling, typical(anvil[:, 3])
        ),
    ]


def _cluster(sketch: Sketch, group: Floats, plan: Plan) -> list[Row]:
    """Continue a group upward, unless it is as tall as the plan already."""
    size, top = typical(group[:, 3]), group[(group[:, 2] + group[:, 3]).argmax()]
    if top[2] + top[3] >= sketch.base + plan[0][2] * size:
        return []
    middle = (top[:2] + np.average(group[:, :2], axis=0, weights=group[:, 3] ** 3)) / 2
    axes, hand = wind_axes(sketch.heading)[:2, :2], math.copysign(1, sketch.between(-1, 1))
    floor, rows = max(sketch.base, float(group[:, 2].min()) - 1.5 * size), []
    for out, angle, height, radius in plan:
        angle = hand * angle + sketch.between(-0.8, 0.8) / max(out, 1.6)
        outward = np.array([-math.cos(angle), math.sin(angle)]) @ axes
        # A wide group carries its flanks outward with it.
        reach = float(((group[:, :2] - middle) @ outward).max()) * min(out / 4, 0.7)
        foot = np.array([*(middle + outward * (out * size * sketch.between(0.85, 1.1) + reach)), floor])
        lean = _SHEAR * axes[0] + 0.1 * min(out, 1) * outward
        height *= sketch.between(0.8, 1.15) if out else 1
        rows += _plume(sketch, foot, sketch.base + height * size, radius * size, lean)
    return rows


def _plume(sketch: Sketch, foot: Floats, top: float, radius: float, lean: Floats) -> list[Row]:
    """Bubbles that rose one after another, so that it bulges and narrows."""
    first = foot[2] + 0.2 * radius
    rise = max(top - radius - first, 0.0)
    rows: list[Row] = []
    for z in np.linspace(0, rise, 1 + round(rise / (0.9 * radius))).tolist():
        x, y = foot[:2] + z * lean + [radius * sketch.between(-0.4, 0.4) for _ in range(2)]
        rows.append((x, y, first + z, radius * sketch.between(0.8, 1.1)))
    return rows


def _cauliflower(sketch: Sketch, plumes: list[Row], scale: float, frozen: float) -> Lumps:
    """Heads grow only where they can be seen, and none above `frozen`."""
    table = np.array(sketch.rows + plumes)
    for generation, radii in enumerate(_HEADS):
        if len(table) < MOST_GROWN:
            heads = _heads(sketch, table, scale * sketch.size * np.array(radii), 23 + generation)
            table = np.vstack([table, heads[heads[:, 2] < frozen][: MOST_GROWN - len(table)]])
    held = np.arange(len(table)) < len(sketch.points)
    return Lumps(kinds.TOWER, table[:, :3], table[:, 3], held, sketch.base, sketch.size)


def _heads(sketch: Sketch, lumps: Floats, radii: Floats, stream: int) -> Floats:
    """Return smaller lumps, apart from one another, on the open tops and flanks of these."""
    tries = np.clip(4 * (lumps[:, 3] / radii[0]) ** 2, 0, 6 * MOST_GROWN / len(lumps)).astype(int)
    parents = lumps.repeat(tries, axis=0)
    up, turn, share, order = uniform(sketch.seed, stream, 4 * len(parents)).reshape(4, -1)
    up, turn = 1.35 * up - 0.35, 2 * math.pi * turn
    across, radius = np.sqrt(1 - up * up), radii[0] + np.ptp(radii) * share**2
    outward = np.column_stack([across * np.cos(turn), across * np.sin(turn), up])
    places = parents[:, :3] + outward * (parents[:, 3] - 0.2 * radius)[:, None]
    open_ = (cdist(places, lumps[:, :3]) > lumps[:, 3] - 0.45 * radius[:, None]).all(axis=1)
    # The foot of a cloud is smooth and ragged; it boils higher up.
    boiling = places[:, 2] - sketch.base > radius + 1.2 * sketch.size * order
    fit = np.flatnonzero(open_ & boiling)
    left, kept = np.column_stack([places, radius])[fit[np.argsort(order[fit], kind="stable")]], []
    while len(left):
        kept.append(left[0])
        left = left[np.linalg.norm(left[:, :3] - left[0, :3], axis=1) > 1.12 * (left[:, 3] + left[0, 3])]
    return np.reshape(kept, (-1, 4))


def _anvil(sketch: Sketch, crown: Floats) -> list[Row]:
    """A wedge: thick over the tower, and thin and fingered far downwind."""
    axes, width = wind_axes(sketch.heading), max(0.72 * (crown[2] - sketch.base), 2.5 * sketch.size)
    spots = []
    for k in range(60):
        out, angle = math.sqrt((k + 0.5) / 60), _GOLDEN_ANGLE * k + sketch.between(0, 0.5)
        along, radius = out * (1.3 * math.cos(angle) + 0.65), (0.5 - 0.33 * out) * sketch.between(0.85, 1.15)
        spots.append((along, 0.85 * out * math.sin(angle), -0.1 * radius, radius))
    spots += [(0.42 - 0.1 * k, 0.0, -0.1 * k, 0.8 - 0.11 * k) for k in range(1, 5)]  # the funnel under it
    return [(*(crown + width * np.array(spot[:3]) @ axes), width * spot[3]) for spot in spots]
