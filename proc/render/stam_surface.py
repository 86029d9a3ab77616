"""A bank as Stam's textured isosurface (5.4 to 5.6); shaders/stam/isosurface.glsl draws it."""

from contextlib import ExitStack
from typing import Any

import numpy as np
from scipy import ndimage

from proc.checks import Floats
from proc.clouds.bank import Bank
from proc.clouds.shaped import Shaped
from proc.field import Field
from proc.field.algebra import Constant
from proc.field.twin import describe
from proc.gl.context import Context
from proc.gl.field import UploadedField
from proc.gl.textures import texture
from proc.interpolate.shape.correlation import CENTRE
from proc.noise import Fractal, Perlin
from proc.noise.hashing import uniform
from proc.render.stam_grid import Nodes, cells_to
from proc.scene.tables.shapes import RenderTable

MAX_TERMS = 128  # more leave a ray too few steps, and go to a grid

_TURNS = 48_000  # of all loops, with room for the texture's: llvmpipe ends them after 65,535
_MOST_STEPS = 4000
_TOLERANCE = 2e-6  # of the box's diagonal: some tens of float32's roundings
_CELLS_PER_RADIUS = 10
_BLUR = 2.0  # cells
_EDGE = 1.1  # 1 / beta, in radii
_TIPPING = 0.22  # the mean slope of the texture's relief
_PROBES = 256
_TEXTURE_SIZE, _TEXTURE_GAIN = 0.9, 8.0  # in radii; one over the deviation of that noise


class Surface:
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
        shape = bank.clouds[0] if len(bank.clouds) == 1 and isinstance(bank.clouds[0], Shaped) else None
        if shape and sum(len(scale.rows) for scale in shape.smooth._scales) <= MAX_TERMS:
            shader, self.inputs = "passes/stam_blobs.frag", self._from_terms(context, owned, shape)
        else:
            fields = [shape.smooth - shape.threshold] if shape else bank.clouds
            grid = Nodes.of(context, fields, bank.corners(), bank.size / _CELLS_PER_RADIUS, nodes, _BLUR)
            shader, self.inputs = "passes/stam_cells.frag", self._from_grid(context, owned, grid)
        paint = shape.texture if shape else _usual_texture(bank)
        twin = describe(paint or Constant(0.0, 3), self.low)
        uploaded = owned.enter_context(UploadedField(context, twin))
        self.program = uploaded.program(shader)
        self.inputs |= {
            **uploaded.inputs,
            "texture_level": twin.level,
            "texture_relief": _relief(paint, self.low, self.span) if paint else 0.0,
            "surface_edge": _EDGE * table.fuzziness * bank.size / density if paint else 0.0,
            "surface_radius": bank.size,
            "surface_tolerance": _TOLERANCE * float(np.linalg.norm(self.span)),
            "surface_steps": min(_TURNS // (self.inputs.get("blob_count", 0) + 2), _MOST_STEPS),
        }

    def light(self, sun: Floats) -> None:
        """A surface is shaded by its normal alone, so nothing is kept."""

    def _from_terms(self, context: Context, owned: ExitStack, shape: Shaped) -> dict[str, Any]:
        self.low, high = np.reshape(shape.bounds, (2, 3))
        self.span = high - self.low
        rows = np.concatenate([scale.rows for scale in shape.smooth._scales])
        rows[:, CENTRE] += shape.smooth._scales[0].anchor - self.low
        table = texture(context.gl, (4, len(rows)), 4, rows.astype(np.float32))
        owned.callback(table.release)
        return {"blob_rows": table, "blob_count": len(rows), "blob_threshold": shape.threshold}

    def _from_grid(self, context: Context, owned: ExitStack, grid: Nodes) -> dict[str, Any]:
        self.low, self.span, values = grid.low, grid.span, grid.values
        wider = np.pad(values, ((0, 0), (0, 1), (0, 1)), mode="edge")
        corners = np.stack([values, wider[:, :-1, 1:], wider[:, 1:, :-1], wider[:, 1:, 1:]], axis=-1)
        some, every = (
            among(values > 0, size=2, origin=-1, mode="nearest")
            for among in (ndimage.maximum_filter, ndimage.minimum_filter)
        )
        gradient = np.gradient(ndimage.gaussian_filter(values, 0.6))[::-1]
        slopes = np.stack([*gradient, cells_to(some & ~every)], axis=-1, dtype=np.float32)
        inputs: dict[str, Any] = {"cell_width": grid.spacing}
        for name, texels in (("cell_corners", corners), ("cell_slopes", slopes)):
            inputs[name] = texture(context.gl, values.shape[::-1], 4, texels)
            owned.callback(inputs[name].release)
        return inputs


def _relief(paint: Field, low: Floats, span: Floats) -> float:
    """Return the height that gives a texture of any size the same slopes, for its deviation."""
    probes = low + 100 * span * uniform(0, 0, 3 * _PROBES).reshape(-1, 3)
    values, gradients = paint._slopes(probes)
    return _TIPPING * float(values.std() / np.linalg.norm(gradients, axis=1).mean())


def _usual_texture(bank: Bank) -> Field | None:
    """Perlin's function, as in his figures."""
    detail = max(cloud.detail for cloud in bank.clouds)
    noise = Fractal(Perlin(3), 5, 1 / (_TEXTURE_SIZE * bank.size), persistence=0.52)
    return noise * (_TEXTURE_GAIN * detail) if detail else None
