"""Rivers and ridges, as points along smooth curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from proc.checks import Floats
from proc.field import Field
from proc.field.lattice import longest_side

_SPACING = 1 / 90  # of the terrain's width
_MOST = 1000  # points on one line
_ASIDE = 1 / 30  # of the terrain's width: where the land is compared with a line


@dataclass(frozen=True)
class Line:
    rows: Floats  # of (x, y, height)
    given: list[int]  # those that the user wrote

    def leeway(self, shape: Field, relief: Field) -> Floats:
        """Return what each row may rise by: a ridge is rugged between its given points; a river is not."""
        places = self.rows[:, :2]
        if len(places) < 3 or shape.bounds is None:
            return np.zeros(len(places))
        across = np.gradient(places, axis=0)[:, ::-1] * [1, -1]
        across *= (
            _ASIDE * longest_side(shape.bounds or ()) / (np.linalg.norm(across, axis=1)[:, None] + 1e-30)
        )
        banks = np.maximum(shape(places + across), shape(places - across))
        if np.mean(shape(places) > banks) < 0.5:
            return np.zeros(len(places))
        rough = relief(places)
        return rough - np.interp(np.arange(len(places)), self.given, rough[self.given])


def line_through(points: Sequence[Sequence[float]], bounds: Sequence[float]) -> Line:
    """Heights never overshoot, so no river climbs."""
    knots = np.array(points, float)
    runs = np.linalg.norm(np.diff(knots[:, :2], axis=0), axis=1)
    moved = runs > 1e-9 * runs.sum()
    knots, runs = knots[np.append(True, moved)], runs[moved]
    if not len(runs):
        return Line(knots, [0])
    spacing = max(_SPACING * longest_side(bounds), runs.sum() / _MOST)
    at = np.append(0, np.cumsum(runs))
    parts = [np.linspace(at[k], at[k + 1], int(run / spacing) + 2)[:-1] for k, run in enumerate(runs)]
    steps = np.concatenate([*parts, at[-1:]])
    places = CubicSpline(at, knots[:, :2], bc_type="natural")(steps)
    rows = np.column_stack([places, PchipInterpolator(at, knots[:, 2])(steps)])
    return Line(rows, np.cumsum([0, *map(len, parts)]).tolist())
