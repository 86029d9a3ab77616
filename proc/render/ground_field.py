"""The terrain's field on the GPU, which fills the levels of the cache and those around the camera."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import moderngl
import numpy as np

from proc.field import Field
from proc.field.twin import describe
from proc.gl.context import Context
from proc.gl.field import UploadedField
from proc.gl.program import Rectangle
from proc.gl.textures import Target
from proc.scene import Scene
from proc.terrain.surrounded import Surrounded

_EVERYWHERE = (0.0, 0.0, 1e30, 1e30)


class StagedField:
    """The data and their surroundings are drawn one after the other, each only where it has a share."""

    def __init__(self, context: Context, owned: ExitStack, scene: Scene, height: Field) -> None:
        self._context = context
        self._parts: list[tuple[UploadedField, dict[str, Any]]] = []
        scale, origin = scene.scale, scene.origin
        fields, box, margin = [height], _EVERYWHERE, 1.0
        if isinstance(height, Surrounded):
            fields, margin = [height.inner, height.outer], height.margin * scale
            box = tuple((np.append(origin[:2] - height.centre, height.half) * scale).tolist())
        for outside, field in enumerate(fields):
            twin = describe(field.scale(scale) * scale, origin[:2] * scale)
            uploaded = owned.enter_context(UploadedField(context, twin))
            own = {"part_box": box, "part_margin": (margin, outside)}
            lift = twin.level - float(origin[2]) * scale
            self._parts.append((uploaded, {**uploaded.inputs, **own, "field_lift": lift}))

    def sample(
        self,
        target: Target,
        texel: float,
        corner: Sequence[float] | None = None,
        area: Rectangle | None = None,
        rim_blur: float = 1.0,
    ) -> None:
        """Draw (height, slope) about the origin or, in a window that wraps, from the texel `corner` on."""
        side = target.size[0]
        grid = {
            "corner": tuple(corner or (-side / 2,) * 2),
            "corner_pixel": tuple(corner or (0, 0)),
            "side": side,
            "texel": texel,
            "rim_blur": rim_blur,
        }
        target.clear(area=area)
        with self._context.blending(moderngl.ONE, moderngl.ONE):
            for uploaded, inputs in self._parts:
                uploaded.program("passes/terrain_level.frag").draw(target.framebuffer, inputs | grid, area)
