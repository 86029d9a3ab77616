"""A cloud that is the inside of a `Shape`'s isosurface."""

import numpy as np

from proc.checks import Floats
from proc.clouds.body import Body
from proc.errors import InputError
from proc.field import Field, lattice
from proc.field.twin import Place, Term, TwinBuilder
from proc.interpolate.shape import Shape
from proc.interpolate.shape.correlation import CENTRE, metrics_of

_NODES = 24  # along each side of a survey
_NEAR = 0.6  # of the threshold: the box holds all that is above it
_GROWTH, _MOST_GROWTHS = 1.6, 8
_FIRST_STEP, _STEP_GROWTH, _MOST_STEPS = 0.35, 1.2, 24  # in radii
_OUTSIDE = 2.0 ** np.arange(-6.0, 0.5, 0.5)  # knots of the depth, in thresholds


class Shaped(Body):
    """Where `rough` is above `threshold`.

    Stam's isosurface draws `smooth`, which is that shape without detail, and paints `texture` on it:
    the detail by itself, with a mean of zero and a deviation of about one.
    """

    def __init__(
        self, smooth: Shape, rough: Shape, threshold: float, texture: Field | None, detail: float
    ) -> None:
        self.smooth, self.threshold, self.texture, self.detail = smooth, threshold, texture, detail
        inside = smooth._wanted > threshold
        if not inside.any():
            raise InputError(f"No value is above the threshold, {threshold:g}, so there is nothing to draw.")
        self.points, axes = smooth._points[inside], smooth._axes[inside]
        self.radii = axes.prod(axis=1) ** (1 / 3)
        self.size = float(np.average(self.radii, weights=self.radii**2))
        nodes, values, step = _survey(smooth, _NEAR * threshold)
        held = np.concatenate([nodes[values > _NEAR * threshold], _tips(smooth, threshold), self.points])
        margin = step + 0.25 * self.size * detail
        low, high = held.min(axis=0) - margin, held.max(axis=0) + margin
        self.bounds = (*low.tolist(), *high.tolist())
        self.base = float(np.concatenate([nodes[values > threshold], self.points])[:, 2].min())

        # A correlation falls off about exponentially, so outside the depth goes as its logarithm.
        rim = nodes[np.abs(values / threshold - 1) < 1 - _NEAR]
        slopes = np.linalg.norm(smooth.gradient(rim), axis=1)
        length = threshold / float(np.median(slopes)) if len(rim) > _NODES else 0.7 * self.size
        top = 4 * float(smooth._wanted.max()) / threshold
        depths = length * np.append(np.log(_OUTSIDE), top - 1)
        self._depth = rough.remap(threshold * np.append(_OUTSIDE, top), depths)

    def _values(self, positions: Floats) -> Floats:
        return self._depth._values(positions)

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        return self._depth._slopes(positions)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return glsl.term(self._depth, at)


def _tips(shape: Shape, level: float) -> Floats:
    """Follow each ellipsoid out along its widest reach on every axis: a needle passes between nodes."""
    tips = []
    for scale in shape._scales:
        inverses = np.linalg.inv(metrics_of(scale.rows))
        spreads = inverses @ inverses.mT
        reaches = spreads / np.sqrt(np.diagonal(spreads, axis1=1, axis2=2))[:, :, None]
        steps = np.concatenate([reaches, -reaches], axis=1).reshape(-1, 3)
        places = np.repeat(scale.rows[:, CENTRE] + scale.anchor, 6, axis=0)
        for turn in range(_MOST_STEPS):
            inside = shape._values(places) > level
            steps = steps[inside]
            places = places[inside] + steps * _FIRST_STEP * _STEP_GROWTH**turn
            tips.append(places)
    return np.concatenate(tips)


def _survey(shape: Shape, level: float) -> tuple[Floats, Floats, Floats]:
    """Return the nodes, values and steps of a grid that is wide enough to be under `level` on its faces."""
    low, high = lattice.corners(3, shape.bounds)
    for _ in range(_MOST_GROWTHS):
        nodes = lattice.nodes(lattice.axes(3, (_NODES,) * 3, [*low, *high]), 0, _NODES**3)
        values = shape(nodes)
        if values[((nodes == low) | (nodes == high)).any(axis=1)].max() < level:
            return nodes, values, (high - low) / (_NODES - 1)
        more = (_GROWTH - 1) / 2 * (high - low)
        low, high = low - more, high + more
    raise InputError("The surface lies absurdly far from the points. Raise the threshold or the power.")
