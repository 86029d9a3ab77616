"""glfw's events, queued for Dear ImGui, which hands them out in order however slow the frames are."""

import os
from collections.abc import Callable
from typing import Any

import glfw

from proc.viewer.toolkit import imgui

Key = imgui.Key

_NAMED = "tab page_up page_down home end insert delete backspace space enter escape".split()  # noqa: SIM905
_KEYS = {
    **{
        getattr(glfw, f"KEY_{name.upper()}"): getattr(Key, name)
        for name in (*_NAMED, *"abcdefghijklmnopqrstuvwxyz")
    },
    **{getattr(glfw, f"KEY_{digit}"): getattr(Key, f"_{digit}") for digit in range(10)},
    **{
        getattr(glfw, f"KEY_{way.upper()}"): getattr(Key, f"{way}_arrow")
        for way in ("left", "right", "up", "down")
    },
    glfw.KEY_KP_ENTER: Key.keypad_enter,
}
_MODIFIERS = {
    Key.mod_ctrl: (glfw.KEY_LEFT_CONTROL, glfw.KEY_RIGHT_CONTROL),
    Key.mod_shift: (glfw.KEY_LEFT_SHIFT, glfw.KEY_RIGHT_SHIFT),
    Key.mod_alt: (glfw.KEY_LEFT_ALT, glfw.KEY_RIGHT_ALT),
    Key.mod_super: (glfw.KEY_LEFT_SUPER, glfw.KEY_RIGHT_SUPER),
}


def scale_of(window: Any) -> float:
    """Pixels of the framebuffer to one unit of the interface."""
    return max(float(glfw.get_window_content_scale(window)[1]), 0.5)


class Events:
    """`wake` is called for each event."""

    def __init__(self, window: Any, wake: Callable[[], None]) -> None:
        self._io, self._wake = imgui.get_io(), wake
        self._down: dict[int, Any] = {}  # by glfw's key: ImGui's, as it was pressed
        self._chorded: set[int] = set()  # those of them that went down under Ctrl
        glfw.set_key_callback(window, self._on_key)
        glfw.set_cursor_pos_callback(window, self._on_cursor)
        glfw.set_char_callback(window, lambda _, code: self._pass(self._io.add_input_character, code))
        glfw.set_scroll_callback(window, lambda _, x, y: self._pass(self._io.add_mouse_wheel_event, x, y))
        glfw.set_window_focus_callback(window, lambda _, on: self._pass(self._io.add_focus_event, bool(on)))
        glfw.set_mouse_button_callback(window, self._on_button)
        glfw.set_window_refresh_callback(window, lambda _: wake())
        glfw.set_framebuffer_size_callback(window, lambda *_: wake())
        platform = imgui.get_platform_io()
        platform.platform_get_clipboard_text_fn = lambda _: os.fsdecode(
            glfw.get_clipboard_string(window) or ""
        )
        platform.platform_set_clipboard_text_fn = lambda _, text: glfw.set_clipboard_string(window, text)

    def _pass(self, add: Callable[..., None], *arguments: Any) -> None:
        add(*arguments)
        self._wake()

    def _on_cursor(self, window: Any, x: float, y: float) -> None:
        units = (
            glfw.get_framebuffer_size(window)[1] / max(glfw.get_window_size(window)[1], 1) / scale_of(window)
        )
        self._pass(self._io.add_mouse_pos_event, x * units, y * units)

    def _on_button(self, window: Any, button: int, action: int, modifiers: int) -> None:
        if button >= 3:
            return
        # A press that came in one frame with its move would miss what had not been hovered yet. ImGui
        # gives that of a touch screen a frame of its own.
        if action == glfw.PRESS:
            self._io.add_mouse_source_event(imgui.MouseSource.touch_screen)
        self._pass(self._io.add_mouse_button_event, button, action == glfw.PRESS)
        self._io.add_mouse_source_event(imgui.MouseSource.mouse)

    def _on_key(self, window: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        for modifier, pair in _MODIFIERS.items():
            if key in pair:
                if action == glfw.RELEASE:  # end a chord first, or a slow frame would see only its letter
                    self._release(*self._chorded)
                self._io.add_key_event(modifier, any(glfw.get_key(window, each) for each in pair))
        if action == glfw.PRESS:
            # Flying goes by a key's place, but Ctrl+Z by its letter.
            is_chord = modifiers & (glfw.MOD_CONTROL | glfw.MOD_SUPER)
            letter = glfw.get_key_name(key, scancode) if is_chord else None
            by_letter = letter and letter.isascii() and letter.isalpha()
            if (known := getattr(Key, str(letter).lower()) if by_letter else _KEYS.get(key)) is not None:
                self._down[key] = known
                self._chorded |= {key} if is_chord else set()
                self._io.add_key_event(known, True)
        elif action == glfw.RELEASE and key in self._down:
            self._release(key)
        self._wake()

    def _release(self, *keys: int) -> None:
        for key in keys:
            self._chorded.discard(key)
            self._io.add_key_event(self._down.pop(key), False)
