"""A bank as a medium of low albedo (Stam 5.3); shaders/stam/low_albedo.glsl reads it."""

from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from proc.checks import Floats
from proc.clouds.bank import Bank
from proc.gl.context import Context
from proc.gl.sampling import ROWS
from proc.gl.textures import Target, texture
from proc.render.stam_grid import Nodes, cells_to
from proc.scene.tables.shapes import RenderTable

_CELLS_PER_RADIUS = 24
_BLUR = 0.6  # cells
_EDGE = 0.12  # radii, over which density rises
_NEAR = 2  # cells: so far from the cloud, a filtered read may still touch it


class Medium:
    """`low` and `span` are the box in the bank's coordinates. `density` is relative to a cumulus."""

    def __init__(
        self,
        context: Context,
        owned: ExitStack,
        bank: Bank,
        table: RenderTable,
        nodes: float,
        density: float = 1.0,
    ) -> None:
        grid = Nodes.of(context, bank.clouds, bank.corners(), bank.size / _CELLS_PER_RADIUS, nodes, _BLUR)
        self._context, self.low, self.span = context, grid.low, grid.span
        self._sun: Floats = np.zeros(3)
        extinction = table.optical_depth * density / bank.size
        edge = max(_EDGE * table.fuzziness * bank.size, 0.1 * grid.spacing)
        voxels = np.zeros((*grid.values.shape, 4), np.float32)
        voxels[..., 0] = grid.values
        voxels[..., 2] = _open_sky(np.clip(grid.values / edge, 0, 1) * (extinction * grid.spacing))
        voxels[..., 3] = np.maximum(cells_to(grid.values > 0) - _NEAR, 0)
        self._unlit, self._lit = (texture(context.gl, grid.values.shape[::-1], 4, voxels) for _ in range(2))
        owned.callback(self._unlit.release)
        owned.callback(self._lit.release)
        self.program = context.program("passes/stam_volume.frag")
        self.inputs: dict[str, Any] = {"medium": self._lit, "medium_form": (grid.spacing, extinction, edge)}

    def light(self, sun: Floats) -> None:
        """Fill the table of the light that reaches each node, if the sun has moved."""
        if np.array_equal(sun, self._sun):
            return
        self._sun = sun
        columns, rows, slices = self._lit.size
        batch, program = min(slices, ROWS // rows), self._context.program("passes/stam_light.frag")
        with Target(self._context.gl, (columns, rows * batch)) as target:
            for first in range(0, slices, batch):
                count = min(batch, slices - first)
                inputs = {**self.inputs, "medium": self._unlit, "sun": sun, "first_slice": first}
                program.draw(target.framebuffer, inputs, (0, 0, columns, rows * count))
                self._lit.write(target.read()[: rows * count], viewport=(0, 0, first, columns, rows, count))


def _open_sky(depths: NDArray[Any]) -> NDArray[Any]:
    """Return the mean transmittance along the six axes, given the optical depth of each cell."""
    total = np.zeros_like(depths)
    for axis in range(3):
        before = np.cumsum(depths, axis) - depths / 2
        total += np.exp(-before) + np.exp(before - depths.sum(axis, keepdims=True))
    return np.asarray(ndimage.uniform_filter(total / 6, 3))
