"""The viewer's loop."""

import logging
import time
from itertools import count
from pathlib import Path
from typing import Any

import glfw

from proc.errors import InputError
from proc.gl.context import Context
from proc.io.picture import write_picture
from proc.render.quality import QUALITIES
from proc.render.stage import Stage
from proc.scene import Scene
from proc.viewer.canvas import Canvas
from proc.viewer.controls import HELP, Controls
from proc.viewer.panel import Panel

_SETTLE_S = 0.2  # of rest before refinement begins
_IDLE_S = 0.25  # between looks at the clock and at Ctrl-C, when nothing happens
_NOTICE_S = 4.0


class Viewer:
    def __init__(self, window: Any, context: Context, scene: Scene) -> None:
        self._window, self._context = window, context
        self._stage = Stage(context, scene, QUALITIES["high"])
        self._controls = Controls(window, scene)
        self._help, self._status = Panel(context, top=True), Panel(context, top=False)
        self._canvas: Canvas | None = None
        self._notice = ("", 0.0)  # and until when it shows

    def run(self) -> None:
        """Show the window until it is closed."""
        for _ in range(2):  # the first frame fills caches and compiles; the second tells the frame time
            self._sized(glfw.get_framebuffer_size(self._window)).draw(self._controls.shot)
        glfw.show_window(self._window)
        before = changed = time.monotonic()
        wait = 0.0
        while not glfw.window_should_close(self._window):
            glfw.wait_events_timeout(wait) if wait else glfw.poll_events()
            now = time.monotonic()
            size = glfw.get_framebuffer_size(self._window)
            if 0 in size or glfw.get_window_attrib(self._window, glfw.ICONIFIED):
                before, wait = now, _IDLE_S
                continue
            self._controls.advance(now - before)
            canvas, before, wait = self._sized(size), now, 0.0
            if self._controls.shot is not canvas.shot:
                canvas.draw(self._controls.shot)
                changed = time.monotonic()
            elif canvas.refined >= 1:
                wait = _IDLE_S
            elif now - changed < _SETTLE_S:
                wait = _SETTLE_S / 4
            else:
                canvas.refine()
            if self._controls.wants_screenshot:
                self._controls.wants_screenshot = False
                self._save(canvas)
            self._present(canvas)

    def _sized(self, size: tuple[int, int]) -> Canvas:
        if self._canvas is None or self._canvas.size != size:
            if self._canvas:
                self._canvas.release()
            self._canvas = Canvas(self._context, self._stage, size)
        return self._canvas

    def _present(self, canvas: Canvas) -> None:
        screen, controls, area = self._context.gl.screen, self._controls, (0, 0, *canvas.size)
        screen.scissor = area  # moderngl keeps the size that the window first had
        self._context.program("passes/copy.frag").draw(
            screen, {"picture": canvas.picture.texture, "corner": (0, 0)}, area
        )
        scale = glfw.get_window_content_scale(self._window)[1]
        if controls.show_help:
            self._help.draw(HELP, canvas.size, scale)
        parts = [
            f"at {canvas.scale:.0%} size",
            f"refined {canvas.refined:.0%}",
            f"sun {controls.shot.sun.azimuth:.0f}° / {controls.shot.sun.elevation:.0f}°",
            f"time {controls.shot.time:.1f} s",
            "drag turns the head" * controls.turns_head,
            "H for help" * (not controls.show_help),
            self._notice[0] * (time.monotonic() < self._notice[1]),
        ]
        self._status.draw(
            [(f"{1e3 * canvas.frame_s:.0f} ms", "    ".join(filter(None, parts)))], canvas.size, scale
        )
        glfw.swap_buffers(self._window)

    def _save(self, canvas: Canvas) -> None:
        """Write the picture, without the panels, under the first free name in the working folder."""
        path = next(path for k in count(1) if not (path := Path(f"proc-{k:04}.png")).exists())
        try:
            write_picture(path, canvas.picture.read()[::-1, :, :3])
            notice = f"Saved {path}"
        except InputError as error:
            notice = str(error)
        logging.getLogger("proc").info("%s", notice)
        self._notice = (notice, time.monotonic() + _NOTICE_S)
