"""Textures that clamp at their edges and fail loudly, and targets to draw into."""

from collections.abc import Sequence
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from proc.errors import GLError
from proc.gl.state import finish

MAX_SIDE = 8192  # of what is drawn in one piece, as in a window


def texture(
    gl: Any,
    size: Sequence[int],
    components: int,
    data: NDArray[Any] | None = None,
    *,
    dtype: str = "f4",
    layered: bool = False,
    repeat: bool = False,
) -> Any:
    """Make a 2D texture or, given three sizes, a 3D texture or (`layered`) an array of 2D ones."""
    make = gl.texture if len(size) == 2 else gl.texture_array if layered else gl.texture3d
    _ = gl.error  # reading clears it
    made = make(
        tuple(map(int, size)), components, None if data is None else np.ascontiguousarray(data), dtype=dtype
    )
    if (error := gl.error) != "GL_NO_ERROR":
        made.release()
        raise GLError(f"This GL driver cannot hold a texture of {' x '.join(map(str, size))} ({error}).")
    made.repeat_x = made.repeat_y = repeat
    if len(size) == 3 and not layered:
        made.repeat_z = repeat
    made.filter = (moderngl.LINEAR,) * 2 if dtype.startswith("f") else (moderngl.NEAREST,) * 2
    return made


def uneven(side: int, step: int = 1) -> int:
    """Return a side that is no power of two. llvmpipe compiles a shader anew for each side that is one."""
    while side & (side - 1) == 0:
        side += step
    return side


class Target:
    """A framebuffer with its own 2D textures, one for each entry of `components`."""

    def __init__(
        self, gl: Any, size: Sequence[int], components: Sequence[int] = (4,), dtype: str = "f4"
    ) -> None:
        self.textures = [texture(gl, size, count, dtype=dtype) for count in components]
        self.texture = self.textures[0]
        self.framebuffer = gl.framebuffer(self.textures)
        self.size: tuple[int, int] = self.texture.size

    def clear(self, red: float = 0.0, area: tuple[int, int, int, int] | None = None) -> None:
        self.framebuffer.clear(red, viewport=area or (0, 0, *self.size))

    def read(self, index: int = 0) -> NDArray[Any]:
        """Return a texture as (rows, columns, components), in GL's order: row 0 at the bottom."""
        source = self.textures[index]
        shape = (self.size[1], self.size[0], source.components)
        pixels = np.empty(shape, np.uint8 if source.dtype == "f1" else np.dtype(source.dtype))
        finish(source.ctx)
        source.read_into(pixels)
        return pixels

    def release(self) -> None:
        gl = self.framebuffer.ctx
        if gl.fbo is self.framebuffer:  # moderngl would bind it again after each clear or read
            gl.fbo = gl.screen or gl.detect_framebuffer(0)
            gl.mglo.fbo = gl.fbo.mglo
        self.framebuffer.release()
        for attached in self.textures:
            attached.release()

    def __enter__(self) -> "Target":
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()
