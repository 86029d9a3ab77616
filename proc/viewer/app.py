"""The viewer's loop."""

import time
from pathlib import Path
from typing import Any

import glfw

from proc.gl.context import Context
from proc.scene import Scene
from proc.viewer.display import Display
from proc.viewer.editor import Editor
from proc.viewer.events import Events, scale_of
from proc.viewer.session import Session

_IDLE_S = 0.1  # between looks at the files and at Ctrl-C, and between frames that only show progress
_LINGER_S = 0.8  # of frames after an event, in which a tooltip can appear
_SETTLING_FRAMES = 3  # that ImGui needs to lay out a new window


class Viewer:
    def __init__(self, window: Any, context: Context, scene: Scene) -> None:
        self._window, self._context = window, context
        self._editor = Editor(context, Session(scene), Display(context, scene))
        self._events = Events(window, self._wake)
        self._dropped: str | None = None
        self._title = ""
        self._drawn_at = self._woken_at = time.monotonic()
        self._owed = _SETTLING_FRAMES
        glfw.set_drop_callback(window, self._on_drop)  # type: ignore[arg-type]

    def run(self) -> None:
        """Show the window until it is closed."""
        editor = self._editor
        try:
            glfw.show_window(self._window)
            while not editor.commands.done:
                self._turn()
                if self._may_work():
                    editor.display.work(self._serve)
        finally:
            editor.release()

    def _may_work(self) -> bool:
        return self._editor.may_work and (not self._is_minimised() or self._editor.display.task == "still")

    def _serve(self) -> None:
        """Run the window from inside long work, until there is time for that again."""
        editor = self._editor
        self._turn()
        while not editor.commands.done and editor.display.task and not self._may_work():
            self._turn()
        editor.display.closing = editor.commands.done

    def _is_minimised(self) -> bool:
        is_icon = glfw.get_window_attrib(self._window, glfw.ICONIFIED)
        return bool(is_icon) or 0 in glfw.get_framebuffer_size(self._window)

    def _turn(self) -> None:
        """Take the events, and draw a frame if there is a reason to."""
        editor, window = self._editor, self._window
        hurried = (self._owed or editor.has_input or editor.is_changing) and not self._is_minimised()
        glfw.poll_events() if hurried or self._may_work() else glfw.wait_events_timeout(_IDLE_S / 2)
        if glfw.window_should_close(window):
            glfw.set_window_should_close(window, False)
            editor.commands.quit()
            if editor.commands.dialogs.current:
                glfw.restore_window(window) if self._is_minimised() else None
            self._wake()
        if editor.look_at_files():
            self._wake()
        now = time.monotonic()
        if self._is_minimised():
            self._drawn_at = now
            return
        if editor.is_waiting:
            self._woken_at = now
        ticks = now - self._woken_at < _LINGER_S and now - self._drawn_at > _IDLE_S * (1 + self._may_work())
        if not (hurried or self._owed or ticks):
            return
        if self._dropped:
            editor.commands.open(Path(self._dropped))
        seconds, self._drawn_at, self._owed, self._dropped = (
            now - self._drawn_at,
            now,
            max(self._owed - 1, 0),
            None,
        )
        editor.frame(self._context.gl.screen, glfw.get_framebuffer_size(window), scale_of(window), seconds)
        glfw.swap_buffers(window)
        title = f"proc: {editor.session.path.name}{' *' * editor.session.unsaved}"
        if title != self._title:
            glfw.set_window_title(window, title.encode(errors="replace").decode())
            self._title = title

    def _wake(self) -> None:
        self._owed, self._woken_at = _SETTLING_FRAMES, time.monotonic()

    def _on_drop(self, window: Any, paths: Any) -> None:
        self._dropped = paths[0] if paths else None
        self._wake()
