"""A fragment shader that fills a rectangle of a framebuffer."""

from collections.abc import Mapping
from typing import Any

import moderngl
import numpy as np

from proc.errors import GLError
from proc.gl.source import Source, assemble

Rectangle = tuple[int, int, int, int]  # x, y, width, height
Inputs = Mapping[str, Any]

_TEXTURES = (moderngl.Texture, moderngl.Texture3D, moderngl.TextureArray)
_TILE = 512  # pixels a side in one draw; Windows resets a GPU that spends 2 s on one


class Program:
    def __init__(self, gl: Any, source: Source) -> None:
        self._gl = gl
        try:
            vertex = assemble("passes/cover.vert").text
            self._program = gl.program(vertex_shader=vertex, fragment_shader=source.text)
        except moderngl.Error as error:
            raise GLError(source.explain(str(error)).strip()) from None
        self._triangle = gl.vertex_array(self._program, [])
        # Samplers and uniforms that the compiler found unused are not among these.
        self._members = {
            name: self._program[name]
            for name in self._program
            if isinstance(self._program[name], moderngl.Uniform | moderngl.UniformBlock)
        }

    def draw(self, framebuffer: Any, inputs: Inputs, area: Rectangle | None = None) -> None:
        """Run over `area`. `inputs` has a texture, buffer or value for each uniform in use."""
        unit = 0
        for name, member in self._members.items():
            value = inputs[name]
            if isinstance(member, moderngl.UniformBlock):
                member.binding = 0
                value.bind_to_uniform_block(0)
            elif isinstance(value, _TEXTURES):
                value.use(unit)
                member.value = unit
                unit += 1
            elif isinstance(value, np.ndarray):
                member.write(value.astype(np.float32).tobytes())
            else:
                member.value = value
        x, y, width, height = area or (0, 0, *framebuffer.size)
        framebuffer.use()
        for bottom in range(y, y + height, _TILE):
            for left in range(x, x + width, _TILE * 4):
                tile = (left, bottom, min(_TILE * 4, x + width - left), min(_TILE, y + height - bottom))
                framebuffer.viewport = tile
                self._triangle.render(vertices=3)

    def release(self) -> None:
        self._triangle.release()
        self._program.release()
