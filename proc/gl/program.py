"""A fragment shader that fills a rectangle of a framebuffer."""

import re
import struct
from collections.abc import Mapping
from typing import Any

import moderngl
import numpy as np

from proc.errors import GLError
from proc.gl import pacing
from proc.gl.source import Source, assemble

Rectangle = tuple[int, int, int, int]  # x, y, width, height
Inputs = Mapping[str, Any]

_TEXTURES = (moderngl.Texture, moderngl.Texture3D, moderngl.TextureArray)
_HEADING = re.compile(r"GLSL Compiler failed\s+fragment_shader\s+=+")  # moderngl's
_TILE = 512  # pixels a side in one draw; Windows resets a GPU that spends 2 s on one


class Program:
    def __init__(self, gl: Any, source: Source) -> None:
        self._gl, self.source = gl, source
        try:
            vertex = assemble("passes/cover.vert").text
            self._program = gl.program(vertex_shader=vertex, fragment_shader=source.text)
        except moderngl.Error as error:
            raise GLError(_HEADING.sub("", source.explain(str(error))).strip()) from None
        self._triangle = gl.vertex_array(self._program, [])
        # Samplers and uniforms that the compiler found unused are not among these.
        self.members = {
            name: self._program[name]
            for name in self._program
            if isinstance(self._program[name], moderngl.Uniform | moderngl.UniformBlock)
        }

    def become(self, other: "Program") -> None:
        """Take over another program, so that whoever holds this one draws with the new code."""
        self.release()
        vars(self).update(vars(other))

    def draw(self, framebuffer: Any, inputs: Inputs, area: Rectangle | None = None) -> None:
        """Run over `area`. `inputs` has a texture, buffer or value for each uniform in use."""
        self._bind(framebuffer, inputs)
        x, y, width, height = area or (0, 0, *framebuffer.size)
        pace = pacing.current()
        across, up = (pacing.TILE, pacing.TILE) if pace else (_TILE * 4, _TILE)
        for bottom in range(y, y + height, up):
            for left in range(x, x + width, across):
                tile = (left, bottom, min(across, x + width - left), min(up, y + height - bottom))
                framebuffer.viewport = tile
                self._triangle.render(vertices=3)
                if pace and pace.paused(tile[2] * tile[3]):
                    self._bind(framebuffer, inputs)

    def _bind(self, framebuffer: Any, inputs: Inputs) -> None:
        unit = 0
        for name, member in self.members.items():
            try:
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
            except (
                KeyError,
                TypeError,
                struct.error,
                moderngl.Error,
            ) as error:  # as after an edit of the shader
                cause = "nothing sets" if isinstance(error, KeyError) else "another type is given for"
                raise GLError(f'{self.source.place_of(name)}: {cause} the uniform "{name}".') from None
        framebuffer.use()

    def release(self) -> None:
        self._triangle.release()
        self._program.release()
