"""What a refit would do to the ground after a few points have changed, in a few milliseconds.

Two small splines through the neighbours, with the old points and with the new, differ about as the
whole fits do. A third takes the sum exactly through the new points.
"""

import numpy as np
from scipy.spatial.distance import cdist

from proc.checks import Floats
from proc.field import Field, lattice
from proc.field.raster import Raster
from proc.viewer.groups import Group

_MOST_CHANGES = 48  # rows, gone and new together
_NEIGHBOURS = 40
_REACH = 14  # the rim lies at this neighbour, or further
_NODES = 48
_POWER = 1.6  # of distance in the kernel: the best match for the layered fit, between a cone and a plate
_FADE_FROM = 0.6  # of the way to the rim
_KEPT, _OLD, _BETWEEN, _GIVEN = range(4)  # what a site is; the last two are new


def difference(height: Field, before: Group, after: Group) -> Raster | None:
    """Return what to add to `height`, which was fitted to `before`. None if too much has changed."""
    if before.is_lattice != after.is_lattice:
        return None
    if after.survey and after.survey.lattice_heights is not None:
        lift = (
            (after.rows[:, 2] - before.rows[:, 2]) * before.gain[2]
            if before.rows.shape == after.rows.shape
            else None
        )
        return (
            None
            if lift is None
            else _lifted(lift.reshape(after.survey.lattice_heights.shape), after.survey.points.bounds)
        )
    (was, _), (now, is_given) = _outline(before), _outline(after)
    gone, new = _changed(was, now)
    if not 0 < len(gone) + len(new) <= _MOST_CHANGES or len(gone) == len(was):
        return None
    old, fresh = (rows * before.gain + before.offset for rows in (was[gone], now[new]))
    centres, kept = np.vstack([old, fresh])[:, :2], np.delete(was, gone, axis=0)
    near, reaches, count = [], [], min(_NEIGHBOURS, len(kept))
    for centre in centres:
        squares = (kept[:, 0] - centre[0]) ** 2 + (kept[:, 1] - centre[1]) ** 2
        near.append(np.argpartition(squares, count - 1)[:count])
        reaches.append(np.sqrt(np.sort(squares[near[-1]])[min(_REACH, count) - 1]))
    if not min(reaches):
        return None
    reach = np.array(reaches)[:, None]
    others = kept[np.unique(np.concatenate(near))] * before.gain + before.offset
    met = fresh[is_given[new]]
    low, high = (centres - reach).min(axis=0), (centres + reach).max(axis=0)
    step = (high - low) / (_NODES - 2)
    low -= (low - (met if len(met) else centres)[0, :2]) % step  # a summit between nodes would be cut off
    bounds = [*low, *(low + step * (_NODES - 1))]
    nodes = np.vstack([lattice.nodes(lattice.axes(2, (_NODES, _NODES), bounds), 0, _NODES**2), met[:, :2]])

    sites = np.vstack([others, old, fresh])
    role = np.repeat([_KEPT, _OLD, _BETWEEN], [len(others), len(old), len(fresh)])
    role[len(sites) - len(fresh) :][is_given[new]] = _GIVEN
    splines = _Splines(sites[:, :2], nodes)
    delta = splines.through(role != _OLD, sites[:, 2]) - splines.through(role <= _OLD, sites[:, 2])
    if len(met):
        misses = np.zeros(len(sites))
        misses[role == _GIVEN] = met[:, 2] - height(met[:, :2]) - delta[_NODES**2 :]
        delta += splines.through((role == _KEPT) | (role == _GIVEN), misses)
    way = (cdist(centres, nodes) / reach).min(axis=0)
    t = np.clip((1 - way) / (1 - _FADE_FROM), 0, 1)
    return Raster((delta * t * t * (3 - 2 * t))[: _NODES**2].reshape(_NODES, _NODES), bounds)


def same_ground(one: Group, other: Group) -> bool:
    return np.array_equal(_outline(one)[0], _outline(other)[0])


def _outline(ground: Group) -> tuple[Floats, np.ndarray]:
    """Return the points with a few more along the lines, and which of them the user gave."""
    if not ground.lines:
        return ground.rows, np.ones(len(ground.rows), bool)
    given = np.vstack([ground.rows, *(line.rows for line in ground.lines)])
    between = [
        line.rows[:-1] + share * np.diff(line.rows, axis=0)
        for line in ground.lines
        for share in (1 / 3, 2 / 3)
    ]
    rows, first = np.unique(np.vstack([given, *between]), axis=0, return_index=True)
    return rows, first < len(given)


def _changed(before: Floats, after: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices of the rows that have gone, and of those that are new."""
    shared = min(len(before), len(after))
    differ = np.flatnonzero((before[:shared] != after[:shared]).any(axis=1))
    if len(before) == len(after) and len(differ) <= _MOST_CHANGES // 8:  # one pass over a million points
        return differ, differ
    shifted = np.flatnonzero((before[-shared:] != after[-shared:]).any(axis=1))  # as after a deletion
    start = differ[0] if len(differ) else shared
    same_end = min(shared - 1 - shifted[-1] if len(shifted) else shared, shared - start)
    was, now = (
        np.ascontiguousarray(rows[start : len(rows) - same_end]).view("V24")[:, 0] for rows in (before, after)
    )
    return start + np.flatnonzero(~np.isin(was, now)), start + np.flatnonzero(~np.isin(now, was))


class _Splines:
    """Splines through some of the same sites, at the same nodes."""

    def __init__(self, sites: Floats, nodes: Floats) -> None:
        unit = float(np.ptp(nodes, axis=0).max())
        self._among, self._toward = ((cdist(each, sites) / unit) ** _POWER for each in (sites, nodes))

    def through(self, chosen: np.ndarray, values: Floats) -> Floats:
        count, weights = int(chosen.sum()), np.zeros(len(chosen))
        system = np.ones((count + 1, count + 1))
        system[:count, :count] = self._among[np.ix_(chosen, chosen)] - 1e-9 * np.eye(count)
        system[count, count] = 0
        *weights[chosen], level = np.linalg.solve(system, np.append(values[chosen], 0))
        return np.einsum("ij,j", self._toward, weights) + level


def _lifted(lifts: Floats, bounds: tuple[float, ...]) -> Raster | None:
    """A raster's handles lift it by a Catmull-Rom spline, which reaches two handles far."""
    if not lifts.any():
        return None
    x, y = lattice.axes(2, lifts.shape, bounds)
    rows, columns = np.nonzero(lifts)
    margin = 2 * np.array([x[1] - x[0], y[0] - y[1]])
    box = [
        *(np.array([x[columns].min(), y[rows].min()]) - margin),
        *(np.array([x[columns].max(), y[rows].max()]) + margin),
    ]
    return Raster(np.pad(Raster(lifts, bounds).grid((_NODES, _NODES), box)[1:-1, 1:-1], 1), box)
