"""The convex hull of the data, as half-spaces. It may be flat: a point, a segment or a polygon."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.interpolate.samples import Samples

_SLACK = 1e-9  # of the data's span: a position this close to the hull is inside it
_CHUNK = 1 << 18  # entries of a (positions, faces) table made at a time


class Hull:
    def __init__(self, data: Samples) -> None:
        from scipy.spatial import ConvexHull  # late: it takes longer to import than most fits take

        self._centre = data.centre
        local = data.positions - self._centre
        slack = _SLACK * data.span + 8 * np.spacing(np.abs([data.low, data.high]).max())
        spread = local - local.mean(axis=0)
        axes = np.linalg.svd(np.linalg.qr(spread, mode="r"))[2]
        along = local @ axes.T
        low, high = along.min(axis=0), along.max(axis=0)
        normals, limits = [axes, -axes], [high, -low]
        wide = high - low > slack
        if wide.sum() > 1:
            sides = (high - low)[wide]  # scaled to a cube, so that a sliver is no trouble to Qhull
            faces = np.unique(ConvexHull(along[:, wide] / sides).equations, axis=0)
            outward = faces[:, :-1] / sides @ axes[wide]
            lengths = np.linalg.norm(outward, axis=1)
            normals.append(outward / lengths[:, None])
            limits.append(-faces[:, -1] / lengths)
        self._normals, self._limits = np.concatenate(normals), np.concatenate(limits) + slack

    def contains(self, positions: Floats) -> NDArray[np.bool_]:
        inside = np.empty(len(positions), bool)
        step = max(1, _CHUNK // len(self._limits))
        for start in range(0, len(positions), step):
            heights = (positions[start : start + step] - self._centre) @ self._normals.T
            inside[start : start + step] = (heights <= self._limits).all(axis=1)
        return inside

    def contains_grid(self, axes: Sequence[Floats]) -> NDArray[np.bool_]:
        """Test the nodes of a grid by cutting each row to an interval."""
        x, *others = (axis - centre for axis, centre in zip(axes, self._centre, strict=True))
        rows = np.stack(np.meshgrid(*others), axis=-1)  # ([z,] y, dim - 1)
        inside = np.empty((*rows.shape[:-1], len(x)), bool)
        lean = self._normals[:, 0]
        lean = np.where(np.abs(lean) < 1e-30, 1e-30, lean)
        for index in np.ndindex(rows.shape[:-1]):
            ends = (self._limits - self._normals[:, 1:] @ rows[index]) / lean
            inside[index] = (x >= ends[lean < 0].max()) & (x <= ends[lean > 0].min())
        return inside
