"""What a refit would do to the ground after a few points have changed, in a millisecond or two.

Two small splines through the neighbours, with the old points and with the new, differ about as the
whole fits do. A third takes the sum exactly through the new points.
"""

import numpy as np

from proc.checks import Floats
from proc.field import Field, lattice
from proc.field.raster import Raster
from proc.viewer.groups import Group

_MOST_CHANGES = 6
_NEIGHBOURS = 40
_REACH = 14  # the rim lies at this neighbour, or further
_NODES = 48
_POWER = 1.6  # of distance in the kernel: the best match for the layered fit, between a cone and a plate
_FADE_FROM = 0.6  # of the way to the rim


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
    gone, new = _changed(before.rows, after.rows)
    if not 0 < len(gone) + len(new) <= 2 * _MOST_CHANGES:
        return None
    old, fresh = (rows * before.gain + before.offset for rows in (before.rows[gone], after.rows[new]))
    centres = np.vstack([old, fresh])[:, :2]
    kept = np.ones(len(before.rows), bool)
    kept[gone] = False
    near, reaches = [], []
    for centre in centres:
        squares = np.where(
            kept, (before.rows[:, 0] - centre[0]) ** 2 + (before.rows[:, 1] - centre[1]) ** 2, np.inf
        )
        count = min(_NEIGHBOURS, int(kept.sum()))
        near.append(np.argpartition(squares, count - 1)[:count])
        reaches.append(np.sqrt(np.sort(squares[near[-1]])[min(_REACH, count) - 1]) if count else 0.0)
    if not min(reaches):
        return None
    reach = np.array(reaches)[:, None]
    others = before.rows[np.unique(np.concatenate(near))] * before.gain + before.offset
    bounds = [*(centres - reach).min(axis=0), *(centres + reach).max(axis=0)]
    nodes = np.vstack([lattice.nodes(lattice.axes(2, (_NODES, _NODES), bounds), 0, _NODES**2), fresh[:, :2]])

    with_new = np.vstack([others, fresh])
    delta = _spline(with_new, nodes) - _spline(np.vstack([others, old]), nodes)
    if len(fresh):
        with_new[: len(others), 2] = 0
        with_new[len(others) :, 2] = fresh[:, 2] - height(fresh[:, :2]) - delta[_NODES**2 :]
        delta += _spline(with_new, nodes)
    way = (np.linalg.norm(nodes - centres[:, None], axis=2) / reach).min(axis=0)
    t = np.clip((1 - way) / (1 - _FADE_FROM), 0, 1)
    return Raster((delta * t * t * (3 - 2 * t))[: _NODES**2].reshape(_NODES, _NODES), bounds)


def _changed(before: Floats, after: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices of the rows that have gone, and of those that are new."""
    shared = min(len(before), len(after))
    differ = np.flatnonzero((before[:shared] != after[:shared]).any(axis=1))
    if len(differ) <= _MOST_CHANGES:
        return np.r_[differ, shared : len(before)], np.r_[differ, shared : len(after)]
    shifted = np.flatnonzero((before[-shared:] != after[-shared:]).any(axis=1))  # as after a deletion
    same_end = min(shared - 1 - shifted[-1] if len(shifted) else shared, shared - differ[0])
    return np.arange(differ[0], len(before) - same_end), np.arange(differ[0], len(after) - same_end)


def _spline(points: Floats, nodes: Floats) -> Floats:
    centre, unit = points[:, :2].mean(axis=0), float(np.ptp(nodes, axis=0).max())
    sites, count = ((points[:, :2] - centre) / unit).view(complex)[:, 0], len(points)
    system = np.ones((count + 1, count + 1))
    system[:count, :count] = np.abs(sites[:, None] - sites) ** _POWER - 1e-9 * np.eye(count)
    system[count, count] = 0
    weights = np.linalg.solve(system, np.append(points[:, 2], 0))
    targets = ((nodes - centre) / unit).view(complex)
    return np.einsum("ij,j", np.abs(targets - sites) ** _POWER, weights[:count]) + weights[count]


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
