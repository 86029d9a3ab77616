"""GL's state, set aside while we draw and then put back. moderngl can read little of it, so ctypes does."""

import ctypes
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import moderngl

_FUNCTION = getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)
_UNITS = 16  # the most that a pass uses

_BLEND, _DEPTH_TEST = 0x0BE2, 0x0B71
_SWITCHES = (
    _BLEND,
    0x0B44,  # face culling
    _DEPTH_TEST,
    0x0B90,  # the stencil test
    0x0BF2,  # logic operations
    0x0C11,  # the scissor test
    0x8037,  # polygon offset
    0x809E,  # alpha to coverage
    0x8C89,  # rasteriser discard
    0x8DB9,  # sRGB encoding
    *range(0x3000, 0x3008),  # clip distances
)
# A function, its leading arguments, and the queries that give the rest.
_SETTINGS: tuple[tuple[str, tuple[int, ...], tuple[int, ...]], ...] = (
    ("UseProgram", (), (0x8B8D,)),
    ("BindVertexArray", (), (0x85B5,)),
    ("BindFramebuffer", (0x8CA9,), (0x8CA6,)),  # to draw
    ("BindFramebuffer", (0x8CA8,), (0x8CAA,)),  # to read
    ("BindRenderbuffer", (0x8D41,), (0x8CA7,)),
    ("BindBuffer", (0x8892,), (0x8894,)),  # vertices
    ("BindBuffer", (0x8A11,), (0x8A28,)),  # uniforms
    ("BlendFuncSeparate", (), (0x80C9, 0x80C8, 0x80CB, 0x80CA)),
    ("BlendEquationSeparate", (), (0x8009, 0x883D)),
    ("DepthFunc", (), (0x0B74,)),
    ("DepthMask", (), (0x0B72,)),
    ("ActiveTexture", (), (0x84E0,)),
    ("PixelStorei", (0x0CF5,), (0x0CF5,)),  # alignments
    ("PixelStorei", (0x0D05,), (0x0D05,)),
)
# The same, with the value that our passes count on.
_ASSUMED = (
    ("BindBuffer", 0x88EB, 0x88ED, 0),  # pixel buffers
    ("BindBuffer", 0x88EC, 0x88EF, 0),
    ("PolygonMode", 0x0408, 0x0B40, 0x1B02),  # filled
    *(("PixelStorei", name, name, 0) for name in (0x0CF2, 0x0CF3, 0x0CF4, 0x0D02, 0x0D03, 0x0D04)),  # strides
)
_TEXTURE_QUERIES = {0x0DE1: 0x8069, 0x806F: 0x806A, 0x8C1A: 0x8C1D}  # 2D, 3D and arrays
_TEXTURE0, _SAMPLER, _VIEWPORT, _SCISSOR, _ADD = 0x84C0, 0x8919, 0x0BA2, 0x0C10, 0x8006
_COLOUR_MASK, _CLEAR_COLOUR, _CLEAR_DEPTH = 0x0C23, 0x0C22, 0x0B73
_UNIFORMS, _UNIFORM_RANGE = 0x8A11, (0x8A28, 0x8A29, 0x8A2A)
_ATTACHMENTS = 8


class Driver:
    """Calls GL by name. Python's integers and floats go as GLint and GLfloat."""

    def __init__(self, gl: Any) -> None:
        self._load = gl.mglo._context.load_opengl_function
        self._functions: dict[str, Any] = {}

    def __call__(self, name: str, *arguments: Any) -> int:
        typed = [
            ctypes.c_int(a) if isinstance(a, int) else ctypes.c_float(a) if isinstance(a, float) else a
            for a in arguments
        ]
        if name not in self._functions:
            self._functions[name] = _FUNCTION(ctypes.c_ubyte, *map(type, typed))(self._load(f"gl{name}"))
        return self._functions[name](*typed)

    def get(self, name: int, index: int | None = None) -> list[int]:
        """Return four integers, of which a query may fill fewer."""
        values = (ctypes.c_int * 4)()
        self("GetIntegerv", name, values) if index is None else self("GetIntegeri_v", name, index, values)
        return list(values)

    def get_floats(self, name: int) -> list[float]:
        values = (ctypes.c_float * 4)()
        self("GetFloatv", name, values)
        return list(values)


def finish(gl: Any) -> None:
    """Wait for what has been drawn. Unlike moderngl's waits, this lets other threads run meanwhile."""
    Driver(gl)("Finish")


@contextmanager
def set_aside(gl: Any) -> Iterator[None]:
    """Give the block the state of a new context, and restore all that our passes change."""
    call = Driver(gl)
    with ExitStack() as later:  # undone in reverse, so what is read first is restored last
        for name, leading, queries in _SETTINGS:
            later.callback(call, name, *leading, *(call.get(query)[0] for query in queries))
        later.callback(call, "Viewport", *call.get(_VIEWPORT))
        later.callback(call, "Scissor", *call.get(_SCISSOR))
        later.callback(call, "ClearColor", *call.get_floats(_CLEAR_COLOUR))
        later.callback(call, "ClearDepth", ctypes.c_double(call.get_floats(_CLEAR_DEPTH)[0]))
        for index in range(_ATTACHMENTS):
            later.callback(call, "ColorMaski", index, *call.get(_COLOUR_MASK, index))
        buffer, start, size = (call.get(query, 0)[0] for query in _UNIFORM_RANGE)
        if size:
            span = ctypes.c_ssize_t(start), ctypes.c_ssize_t(size)
            later.callback(call, "BindBufferRange", _UNIFORMS, 0, buffer, *span)
        else:
            later.callback(call, "BindBufferBase", _UNIFORMS, 0, buffer)
        for name, target, query, assumed in _ASSUMED:
            later.callback(call, name, target, call.get(query)[0])
            call(name, target, assumed)
        for unit in {*range(_UNITS), gl.default_texture_unit}:
            call("ActiveTexture", _TEXTURE0 + unit)
            for target, query in _TEXTURE_QUERIES.items():
                later.callback(call, "BindTexture", target, call.get(query)[0])
            later.callback(call, "BindSampler", unit, call.get(_SAMPLER)[0])
            later.callback(call, "ActiveTexture", _TEXTURE0 + unit)
            call("BindSampler", unit, 0)
        # moderngl keeps its own note of these and of the framebuffer in use.
        for switch, flag in (_BLEND, moderngl.BLEND), (_DEPTH_TEST, moderngl.DEPTH_TEST):
            later.callback(gl.enable if call("IsEnabled", switch) else gl.disable, flag)
        later.callback(setattr, gl, "fbo", gl.fbo)
        later.callback(setattr, gl.mglo, "fbo", gl.mglo.fbo)
        for switch in _SWITCHES:
            later.callback(call, "Enable" if call("IsEnabled", switch) else "Disable", switch)
            call("Disable", switch)
        call("BlendEquation", _ADD)
        yield
