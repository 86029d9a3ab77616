"""An editor without a window, for tests and benchmarks: events go straight to ImGui."""

import time

import numpy as np

import proc
from proc.gl.state import Driver
from proc.gl.textures import Target
from proc.viewer.display import Display
from proc.viewer.editor import Editor
from proc.viewer.session import Session
from proc.viewer.toolkit import imgui

PATIENCE_S = 120
KINDS = ("Texture", "Framebuffer", "Renderbuffer", "Buffer", "VertexArray", "Program", "Shader")


class Rig:
    """Use it inside the context's block."""

    def __init__(self, context, source, size, overrides=None):
        self.context, scene = context, proc.load_scene(source, overrides)
        self.target = Target(context.gl, size, dtype="f1")
        self.editor = Editor(context, Session(scene), Display(context, scene))
        self.session, self.display, self.io = self.editor.session, self.editor.display, imgui.get_io()
        self.frames = 0
        self.frame()
        self.frame()

    def frame(self):
        """Draw one, and more while events are waiting."""
        while True:
            self.editor.look_at_files()
            self.editor.frame(self.target.framebuffer, self.target.size, 1, 0.1)
            self.frames += 1
            if not self.editor.has_input:
                return

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        self.frame()
        while not condition():
            assert time.monotonic() < deadline, f"the editor never got there: {self.editor.errors}"
            job = self.session.worker.running or self.display.overlays.worker.running
            job.done.wait(1) if job else time.sleep(0.05)
            self.frame()

    def settle(self):
        self.until(lambda: not (self.session.worker.running or self.display.overlays.worker.running))

    def work_until(self, task):
        while self.display.task != task:
            assert self.display.task, self.editor.errors
            self.display.work(lambda: None)
            self.frame()

    def pixel(self, place):
        return self.editor.sight().lens.project(np.array(place, float))[0] + self.editor.box[:2]

    def move(self, pixel):
        self.io.add_mouse_pos_event(*map(float, pixel))
        self.frame()

    def button(self, down):
        self.io.add_mouse_button_event(0, down)
        self.frame()

    def drag(self, start, by=(0, 0)):
        self.move(start)
        self.button(True)
        self.move(np.add(start, by))
        self.button(False)

    def keys(self, chord):
        *modifiers, name = chord.split("+")
        for down in (True, False):
            for key in (*(f"mod_{modifier}" for modifier in modifiers), "_" * name.isdigit() + name):
                self.io.add_key_event(getattr(imgui.Key, key), down)
            self.frame()

    def resize(self, size):
        self.target.release()
        self.target = Target(self.context.gl, size, dtype="f1")
        self.frame()

    def picture(self):
        return self.display.canvas.picture.read()[::-1, :, :3].astype(float)

    def gl_objects(self, names=5000):
        """Ask the driver itself which of the first `names` exist."""
        call = Driver(self.context.gl)
        return {kind: sum(call(f"Is{kind}", name) for name in range(1, names)) for kind in KINDS}

    def close(self):
        self.editor.release()
        self.target.release()
