"""Rivers and ridges, as points along smooth curves."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from proc.checks import Floats
from proc.field.lattice import longest_side

_SPACING = 1 / 90  # of the terrain's width
_MOST = 1000  # points on one line


def along_lines(lines: Sequence[Sequence[Sequence[float]]], bounds: Sequence[float]) -> Floats:
    """Return rows of (x, y, height) that include the lines' own. Heights never overshoot: no river climbs."""
    rows = []
    for line in lines:
        knots = np.array(line, float)
        runs = np.linalg.norm(np.diff(knots[:, :2], axis=0), axis=1)
        moved = runs > 1e-9 * runs.sum()
        knots, runs = knots[np.append(True, moved)], runs[moved]
        if len(runs):
            spacing = max(_SPACING * longest_side(bounds), runs.sum() / _MOST)
            at = np.append(0, np.cumsum(runs))
            parts = [np.linspace(at[k], at[k + 1], int(run / spacing) + 2)[:-1] for k, run in enumerate(runs)]
            steps = np.concatenate([*parts, at[-1:]])
            knots = np.column_stack(
                [
                    CubicSpline(at, knots[:, :2], bc_type="natural")(steps),
                    PchipInterpolator(at, knots[:, 2])(steps),
                ]
            )
        rows.append(knots)
    return np.concatenate(rows)
