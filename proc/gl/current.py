"""Whichever context is current on this thread, so that the caller's is current again after ours."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

_EGL_DRAW, _EGL_READ = 0x3059, 0x305A


def suspend() -> Callable[[], object]:
    """Return what makes it current again. Only Linux is covered."""
    if context := _call("eglGetCurrentContext"):
        surfaces = [_call("eglGetCurrentSurface", which) for which in (_EGL_DRAW, _EGL_READ)]
        display = _call("eglGetCurrentDisplay")
        return lambda: _call("eglMakeCurrent", display, *surfaces, context)
    if context := _call("glXGetCurrentContext"):
        surfaces = [_call("glXGetCurrentDrawable"), _call("glXGetCurrentReadDrawable")]
        display = _call("glXGetCurrentDisplay")
        _call("glXMakeContextCurrent", display, 0, 0, 0)  # EGL refuses a thread that GLX holds
        return lambda: _call("glXMakeContextCurrent", display, *surfaces, context)
    return lambda: None


def _call(name: str, *arguments: int) -> int:
    function = _function(name)
    return (function and function(*map(ctypes.c_void_p, arguments))) or 0


@cache
def _function(name: str) -> Any:
    if sys.platform != "linux":
        return None
    try:
        function = ctypes.CDLL("libEGL.so.1" if name.startswith("egl") else "libGL.so.1")[name]
    except (OSError, AttributeError):
        return None
    function.restype = ctypes.c_void_p
    return function
