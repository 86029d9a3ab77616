"""Fields sampled on grids by their own shaders, to fill caches."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from proc.field import Field
from proc.field.twin import describe, padded
from proc.gl.context import Context
from proc.gl.field import UploadedField
from proc.gl.state import finish
from proc.gl.textures import Target

ROWS = 1024  # of one target: the most that GL 3.3 promises


def sampled(
    context: Context,
    field: Field,
    low: ArrayLike,
    spacing: float,
    counts: Sequence[int],
    footprint: float = 0.0,
) -> NDArray[Any]:
    """Return (value, gradient) at the centres of cells from `low` on, indexed [z, y, x, part]."""
    columns, rows, slices = (*counts, 1)[:3]
    twin = describe(field, np.asarray(low) + spacing / 2)
    batch = min(slices, max(1, ROWS // rows))
    result = np.empty((slices, rows, columns, 4), np.float32)
    with UploadedField(context, twin) as uploaded, Target(context.gl, (columns, rows * batch)) as target:
        program = uploaded.program("passes/sample_field.frag")
        inputs = {
            **uploaded.inputs,
            "spacing": padded([spacing] * field.dim),
            "rows": rows,
            "footprint": footprint,
        }
        for first in range(0, slices, batch):
            part = result[first : first + batch]
            area = (0, 0, columns, rows * len(part))
            program.draw(target.framebuffer, {**inputs, "first": (0, 0, first * spacing)}, area)
            finish(context.gl)
            target.framebuffer.read_into(part, viewport=area, components=4, dtype="f4")
    result[..., 0] += twin.level
    return result
