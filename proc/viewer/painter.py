"""Dear ImGui's draw lists, drawn by moderngl. Its own backend would need PyOpenGL, or X11."""

import ctypes
from typing import Any

import moderngl
import numpy as np

from proc.gl.context import Context
from proc.gl.source import assemble
from proc.gl.textures import texture
from proc.viewer.toolkit import imgui


class Painter:
    def __init__(self, context: Context) -> None:
        self._context, gl = context, context.gl
        self._program = gl.program(
            vertex_shader=assemble("passes/interface.vert").text,
            fragment_shader=assemble("passes/interface.frag").text,
        )
        self._vertices, self._indices = (
            gl.buffer(reserve=1024, dynamic=True),
            gl.buffer(reserve=1024, dynamic=True),
        )
        layout = [(self._vertices, "2f 2f 4f1", "position", "texel", "tint")]
        self._triangles = gl.vertex_array(self._program, layout, self._indices, imgui.INDEX_SIZE)
        self._textures: dict[int, Any] = {}
        imgui.get_io().backend_flags |= imgui.BackendFlags_.renderer_has_textures
        limits = imgui.get_platform_io()
        limits.renderer_texture_max_width = limits.renderer_texture_max_height = gl.info[
            "GL_MAX_TEXTURE_SIZE"
        ]

    def draw(self, framebuffer: Any, size: tuple[int, int]) -> None:
        data = imgui.get_draw_data()
        for atlas in imgui.get_platform_io().textures:
            self._update(atlas)
        scale, whole = data.framebuffer_scale.x, (0, 0, *size)
        self._program["size"] = (data.display_size.x, data.display_size.y)
        framebuffer.use()
        framebuffer.viewport = whole
        with self._context.blending(
            moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ZERO, moderngl.ONE
        ):
            for commands in data.cmd_lists:
                _upload(self._vertices, commands.vtx_buffer, imgui.VERTEX_SIZE)
                _upload(self._indices, commands.idx_buffer, imgui.INDEX_SIZE)
                for command in commands.cmd_buffer:
                    left, top, right, bottom = (round(edge * scale) for edge in command.clip_rect)
                    if command.elem_count and right > left and bottom > top:
                        framebuffer.scissor = (left, size[1] - bottom, right - left, bottom - top)
                        self._textures[command.get_tex_id()].use(0)
                        self._triangles.render(vertices=command.elem_count, first=command.idx_offset)
        framebuffer.scissor = whole

    def _update(self, atlas: Any) -> None:
        status = imgui.ImTextureStatus
        if atlas.status == status.want_destroy:
            self._textures.pop(atlas.tex_id).release()
            atlas.set_tex_id(0)
            atlas.set_status(status.destroyed)
        elif atlas.status in (status.want_create, status.want_updates):
            pixels = np.asarray(atlas.get_pixels_array())
            if atlas.status == status.want_create:
                made = texture(self._context.gl, (atlas.width, atlas.height), 4, dtype="f1")
                self._textures[made.glo] = made
                atlas.set_tex_id(made.glo)
            self._textures[atlas.tex_id].write(pixels)
            atlas.set_status(status.ok)

    def release(self) -> None:
        for resource in (
            self._triangles,
            self._program,
            self._vertices,
            self._indices,
            *self._textures.values(),
        ):
            resource.release()


def _upload(buffer: Any, vector: Any, stride: int) -> None:
    if size := vector.size() * stride:
        buffer.orphan(size)
        buffer.write(ctypes.string_at(vector.data_address(), size))
