"""A glfw window with a GL 3.3 context."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import moderngl

from proc.errors import GLError, InputError
from proc.gl.context import Context
from proc.gl.textures import MAX_SIDE

_NO_WINDOW = "`proc render` draws to a file and needs no window."


class _Loader:
    """Takes GL's functions from glfw, which knows the window system; moderngl's own guess is X11."""

    def __init__(self, glfw: Any) -> None:
        self._glfw = glfw

    def load_opengl_function(self, name: str) -> int:
        return int(self._glfw.get_proc_address(name) or 0)

    def __enter__(self) -> None:
        pass

    def __exit__(self, *exception: object) -> None:
        pass


def check(size: tuple[int, int]) -> None:
    if max(size) > MAX_SIDE:
        raise InputError(f"A window is at most {MAX_SIDE:,} pixels a side, not {max(size):,}.")
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise GLError(f"There is no display to open a window on (DISPLAY is not set). {_NO_WINDOW}")


@contextmanager
def opened(title: str, size: tuple[int, int]) -> Iterator[tuple[Any, Context]]:
    """Yield glfw's handle of a window that is still hidden, and its context, which is current."""
    check(size)
    try:
        import glfw
    except ImportError as error:
        raise GLError(f"glfw cannot be loaded ({error}). {_NO_WINDOW}") from None
    complaints = ["no reason given"]
    glfw.set_error_callback(lambda code, text: complaints.append(os.fsdecode(text)))
    try:
        handle = None
        if glfw.init():
            glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
            glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
            glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
            glfw.window_hint(glfw.OPENGL_FORWARD_COMPAT, True)  # macOS gives no core context without
            glfw.window_hint(glfw.SCALE_TO_MONITOR, True)
            glfw.window_hint(glfw.DEPTH_BITS, 0)
            glfw.window_hint(glfw.VISIBLE, False)
            handle = glfw.create_window(*size, title, None, None)
        if not handle:
            raise GLError(f"Cannot open a window with OpenGL 3.3 ({complaints[-1]}). {_NO_WINDOW}")
        glfw.make_context_current(handle)
        glfw.swap_interval(1)
        moderngl.init_context(_Loader(glfw))
        with Context(moderngl.get_context(), headless=False) as context:
            yield handle, context
    finally:
        glfw.terminate()
