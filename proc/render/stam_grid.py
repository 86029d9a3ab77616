"""Fields on the nodes of a grid, for Stam's renderers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from proc.checks import Floats
from proc.field import Field
from proc.gl.context import Context
from proc.gl.sampling import sampled

_MAX_SIDE = 250  # with its border, within the 256 that GL 3.3 promises
_BORDER = 2  # nodes that are kept around the inside


@dataclass(frozen=True)
class Nodes:
    values: NDArray[np.float32]  # indexed [z, y, x]; negative on every face
    low: Floats
    spacing: float

    @property
    def span(self) -> Floats:
        return (np.array(self.values.shape[::-1]) - 1.0) * self.spacing

    @classmethod
    def of(
        cls,
        context: Context,
        fields: Sequence[Field],
        corners: Floats,
        finest: float,
        most: float,
        blur: float,
    ) -> "Nodes":
        """Sample the highest of `fields` where it is positive. Detail under `blur` cells is left out."""
        low, span = corners[0], corners[1] - corners[0]
        spacing = max(finest, float(span.prod() / most) ** (1 / 3), float(span.max()) / _MAX_SIDE)
        counts = np.ceil(span / spacing).astype(int).tolist()
        values = np.full(counts[::-1], -np.inf, np.float32)
        for field in fields:
            np.maximum(
                values, sampled(context, field, low, spacing, counts, blur * spacing)[..., 0], out=values
            )
        rim = min(float(np.median(values[0])), -1e-3 * float(np.abs(values).max()), -1e-30)
        values = np.pad(values, _BORDER, constant_values=rim)
        inside = (ndimage.find_objects((values > 0).astype(np.int8)) or [(slice(_BORDER, _BORDER),) * 3])[0]
        kept = tuple(slice(part.start - _BORDER, part.stop + _BORDER) for part in inside)
        first = np.array([part.start for part in kept[::-1]])
        return cls(values[kept], low + (first + 0.5 - _BORDER) * spacing, spacing)


def cells_to(marked: NDArray[np.bool_]) -> NDArray[Any]:
    """Return the number of steps, diagonal ones too, to the nearest marked entry."""
    if not marked.any():
        return np.full(marked.shape, max(marked.shape))
    return np.asarray(ndimage.distance_transform_cdt(~marked))
