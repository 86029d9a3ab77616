"""A global Kriging system as a shader reads it, where float32 is enough."""

from collections.abc import Sequence

import numpy as np

from proc.checks import Floats
from proc.field.twin import Place, Term, TwinBuilder
from proc.interpolate.kriging import curves
from proc.interpolate.kriging.covariance import shape_of
from proc.interpolate.kriging.options import Structure
from proc.interpolate.kriging.system import System

MAX_TERMS = 4096  # sites times structures; llvmpipe ends loops after 65,535 turns in all

_ALLOWED = 5e-5  # of the values' range
_ROUNDINGS = 4.0  # the worst error of a float32 sum over the epsilon times its terms' root sum square


class Sums:
    """For each structure, the sites with their weights and a cubic table of the curve."""

    def __init__(self, system: System, parts: Sequence[Structure], centre: Floats) -> None:
        self._system, self._parts, self._centre = system, parts, centre
        sites = system.sites
        self._weights = -system.model.sills[:, 0, sites.variables] * system.weights
        self._sites = [np.column_stack([sites.points.T, row]).astype(np.float32) for row in self._weights]
        self._curves = [curves.table(part.model, shape_of(part), 4).astype(np.float32) for part in parts]

    def fit_float32(self, spread: float) -> bool:
        """Whether the shader is within 1e-4 of `spread`, judged at a sample of places."""
        points = self._system.sites.points
        if self._weights.size > MAX_TERMS:
            return False
        low, high = points.min(axis=1, keepdims=True), points.max(axis=1, keepdims=True)
        near = points[:, :: max(1, points.shape[1] // 32)]
        probes = np.concatenate([1.1 * low - 0.1 * high, 1.1 * high - 0.1 * low, near], axis=1)
        moved = np.spacing(np.abs(points).max().astype(np.float32))  # by rounding a position
        squares = np.zeros(probes.shape[1])
        for part, metric, weights in zip(self._parts, self._system.model.metrics, self._weights, strict=True):
            h = np.linalg.norm((probes.T[:, None] - points.T) @ metric.T, axis=2)
            values = curves.curve(part.model, shape_of(part), h)
            change = curves.curve(part.model, shape_of(part), h + moved * np.abs(metric).max()) - values
            sizes = np.maximum(np.abs(values * weights), np.abs(np.cumsum(values * weights, axis=1)))
            squares += ((_ROUNDINGS * 2.0**-24 * sizes) ** 2 + (change * weights) ** 2).sum(axis=1)
        return bool(np.sqrt(squares.max()) <= _ALLOWED * spread)

    def term(self, glsl: TwinBuilder, at: Place, level: float) -> Term:
        system, drift = self._system, self._system.sites.drift
        origin = at.origin - self._centre
        glsl.grain(at, drift.size / len(system.sites) ** (1 / drift.dim))
        names = [
            glsl.call(
                "interpolate/kriging.glsl",
                "kriging_sum",
                at.name,
                glsl.floats(*origin),
                glsl.floats(*np.diagonal(metric)),
                glsl.floats(metric[0, 1], metric[0, 2], metric[1, 2]),
                glsl.ints(glsl.table(sites), len(sites), glsl.table(curve)),
            )
            for metric, sites, curve in zip(system.model.metrics, self._sites, self._curves, strict=True)
        ]
        if drift.degree > 0:
            slope, bend = np.zeros(3), np.zeros((3, 3))
            slope[: drift.dim] = system.trend[1 : 1 + drift.dim]
            if drift.degree == 2:
                pairs = np.triu_indices(drift.dim)
                bend[pairs] = system.trend[1 + drift.dim :][: len(pairs[0])]
            arguments = [(*(origin - drift.centre), 1 / drift.size), slope, *(bend + bend.T)]
            floats = [glsl.floats(*numbers) for numbers in arguments]
            names.append(glsl.call("interpolate/kriging.glsl", "kriging_drift", at.name, *floats))
        total = names[0]
        for name in names[1:]:
            total = glsl.call("field/sum.glsl", "field_sum", total, name)
        offsets = system.model.offset[0, system.sites.variables]
        return Term(total, level + float(system.trend[:1].sum() + offsets @ system.weights))
