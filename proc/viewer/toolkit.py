"""Dear ImGui, loaded so that it leaves the choice of window system to glfw."""

import os
import sys

import glfw  # noqa: F401  (first, or imgui-bundle would point it at its own build, which knows only X11)

if sys.platform == "linux":
    # It names two X11 functions of glfw, which we never call and the Wayland build lacks.
    _flags = sys.getdlopenflags()
    sys.setdlopenflags(os.RTLD_LAZY)
    try:
        import imgui_bundle  # noqa: F401
    finally:
        sys.setdlopenflags(_flags)

from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

__all__ = ["icons", "imgui"]
