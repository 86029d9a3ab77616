"""A fragment shader that fills a rectangle of a framebuffer."""

import re
import struct
from collections.abc import Iterable, Mapping
from itertools import product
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


def encoded(value: Any) -> Any:
    """Return floats as the bytes that are quickest to set, and a texture as it is."""
    return value if isinstance(value, _TEXTURES) else np.asarray(value, np.float32).tobytes()


class Program:
    def __init__(self, gl: Any, source: Source) -> None:
        self._gl, self.source = gl, source
        try:
            vertex = assemble("passes/cover.vert").text
            self._program = gl.program(vertex_shader=vertex, fragment_shader=source.text)
        except moderngl.Error as error:
            raise GLError(_HEADING.sub("", source.explain(str(error))).strip()) from None
        self._triangle = gl.vertex_array(self._program, [])
        self._units: dict[str, int] = {}  # of the samplers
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
        width, height = framebuffer.size
        self.draw_each(framebuffer, inputs, [({}, area or (0, 0, width, height))])

    def draw_each(self, framebuffer: Any, shared: Inputs, parts: Iterable[tuple[Inputs, Rectangle]]) -> None:
        """Draw each area with its own inputs, which all have the same names. The shared ones are set once."""
        pace, bound = pacing.current(), False
        across, up = (pacing.TILE, pacing.TILE) if pace else (_TILE * 4, _TILE)
        last: Inputs = {}
        for own, (x, y, width, height) in parts:
            if bound:
                self._set([name for name in own if name in self.members and own[name] is not last[name]], own)
            last = own
            for bottom, left in product(range(y, y + height, up), range(x, x + width, across)):
                if not bound:
                    self._set(self.members, {**shared, **own})
                    framebuffer.use()
                framebuffer.viewport = tile = (
                    left,
                    bottom,
                    min(across, x + width - left),
                    min(up, y + height - bottom),
                )
                self._triangle.render(vertices=3)
                bound = not (pace and pace.paused(tile[2] * tile[3]))

    def _set(self, names: Iterable[str], inputs: Inputs) -> None:
        for name in names:
            member = self.members[name]
            try:
                value = inputs[name]
                kind = type(value)
                if kind is bytes:
                    member.write(value)
                elif kind in _TEXTURES:
                    if name not in self._units:
                        member.value = len(self._units)
                        self._units[name] = len(self._units)
                    value.use(self._units[name])
                elif kind is np.ndarray:
                    member.write(value.astype(np.float32).tobytes())
                elif type(member) is moderngl.UniformBlock:
                    member.binding = 0
                    value.bind_to_uniform_block(0)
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

    def release(self) -> None:
        self._triangle.release()
        self._program.release()
