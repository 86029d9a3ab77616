"""The terrain sampled on a grid."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.errors import InputError
from proc.export.delivery import Delivery
from proc.export.job import Job
from proc.export.subject import Subject
from proc.io import placement
from proc.io.grid import Grid

USUAL_SIDE = 1025


@dataclass(frozen=True)
class Relief:
    """Row 0 is north, and the outer nodes lie on the bounds."""

    heights: Floats
    bounds: tuple[float, ...]

    @classmethod
    def sampled(cls, subject: Subject, nodes: placement.Placement) -> "Relief":
        grid = Grid(*nodes, None, ("x", "y"), ("z",), lambda axes: subject.height._grid(axes)[..., None])
        heights = grid.whole("an export")
        if not -1e12 < heights.min() <= heights.max() < 1e12:
            raise InputError("The terrain has gaps, or heights beyond 1e12 m, so it cannot be exported.")
        return cls(heights, nodes[1])

    @property
    def span(self) -> Floats:
        return np.subtract(self.bounds[2:], self.bounds[:2])

    @property
    def steps(self) -> Floats:
        """Between columns, and between rows."""
        return self.span / (np.array(self.heights.shape[::-1]) - 1)

    @property
    def limits(self) -> tuple[float, float]:
        return float(self.heights.min()), float(self.heights.max())

    def slopes(self) -> NDArray[np.float32]:
        """Return the rise to the east and to the north, as (rows, cols, 2)."""
        slopes = np.empty((*self.heights.shape, 2), np.float32)
        order: Any = 2 if min(self.heights.shape) > 2 else 1  # so that neighbouring tiles nearly agree
        slopes[..., 0] = np.gradient(self.heights, self.steps[0], axis=1, edge_order=order)
        slopes[..., 1] = np.gradient(self.heights, -self.steps[1], axis=0, edge_order=order)
        return slopes

    def tell(self, delivery: Delivery) -> None:
        (rows, cols), (dx, dy), (low, high) = self.heights.shape, self.steps.tolist(), self.limits
        delivery.facts |= {"size": [cols, rows], "bounds": self.bounds, "spacing": [dx, dy]}
        delivery.facts["heights"] = [low, high]
        delivery.lines.append(
            f"{cols} x {rows} samples, {dx:.6g} x {dy:.6g} m apart, from {low:.6g} to {high:.6g} m high."
        )


def plain_nodes(job: Job, subject: Subject) -> placement.Placement:
    """By default every cell of a raster is a node, with more between where there is more to show."""
    bounds, points = tuple(job.bounds or subject.bounds), subject.scene.points
    if job.size is not None:
        return placement.by_size(job.size, bounds)
    if points is None or points.raster is None or min(points.raster.shape) < 2:
        side = USUAL_SIDE if points is None else max(USUAL_SIDE, placement.usual_size(len(points), 2) + 1)
        return placement.by_size([side], bounds)
    shares = np.subtract(bounds[2:], bounds[:2]) / np.subtract(points.bounds[2:], points.bounds[:2])
    cells = np.maximum(np.round(shares * (np.array(points.raster.shape[::-1]) - 1)), 1)
    if subject.terrain.detailed or job.kind == "mesh":  # a mesh has its texture on the same nodes
        cells *= math.ceil((USUAL_SIDE - 1) / cells.max())
    if cells.max() >= job.most:
        return placement.by_size([job.most], bounds)
    return placement.by_size((cells + 1).astype(int).tolist(), bounds)
