"""A GL context that owns its programs, and is current only inside ``with``."""

import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import moderngl

from proc.errors import GLError
from proc.gl.current import suspend
from proc.gl.program import Program
from proc.gl.source import assemble

GL_VERSION = 330
_MAX_PROGRAMS = 64  # one for each structure of field; the least recently used goes first

_ADVICE = {
    "linux": "Without a GPU, Mesa's software driver will do. On Debian and Ubuntu: "
    "sudo apt-get install libegl1 libgl1 libgl1-mesa-dri",
    "darwin": "macOS has OpenGL built in, but only for a user who is logged in at the desktop.",
    "win32": "Install the driver of your graphics card, or Mesa's opengl32.dll on a machine without one.",
}


class _Entered(threading.local):
    def __init__(self) -> None:
        self.stack: list[Context] = []
        self.resumes: list[Callable[[], object]] = []


_entered = _Entered()


class Context:
    """A moderngl context. Blocks may nest, also those of different contexts."""

    def __init__(self, gl: Any, *, headless: bool) -> None:
        self.gl = gl
        self._headless = headless
        self._programs: dict[tuple[Any, ...], Program] = {}
        self._lock = threading.RLock()

    @classmethod
    def headless(cls) -> "Context":
        """Make a context that needs no window or display."""
        # The versioned names, because the bare ones come only with development packages.
        egl: dict[str, Any] = {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
        resume = suspend()
        try:
            gl = moderngl.create_context(
                GL_VERSION, standalone=True, **egl if sys.platform == "linux" else {}
            )
            gl.__exit__(None, None, None)
        except Exception as error:  # glcontext raises plain Exception
            advice = _ADVICE.get(sys.platform, _ADVICE["linux"])
            raise GLError(f"OpenGL 3.3 is not available ({str(error).strip()}). {advice}") from None
        finally:
            resume()
        if _entered.stack:
            _entered.stack[-1]._make_current()
        return cls(gl, headless=True)

    def __enter__(self) -> "Context":
        self._lock.acquire()
        if not _entered.stack or _entered.stack[-1] is not self:
            if self._headless:
                _entered.resumes.append(suspend())
            self._make_current()
        _entered.stack.append(self)
        return self

    def __exit__(self, *exception: object) -> None:
        _entered.stack.pop()
        if not _entered.stack or _entered.stack[-1] is not self:
            if self._headless:
                self.gl.__exit__(None, None, None)
                _entered.resumes.pop()()
            if _entered.stack:
                _entered.stack[-1]._make_current()
        self._lock.release()

    def _make_current(self) -> None:
        if self._headless:
            self.gl.__enter__()

    def program(self, shader: str, generated: Mapping[str, str] | None = None) -> Program:
        """Return the compiled pass for a fragment shader in ``shaders/``."""
        key = (shader, *sorted((generated or {}).items()))
        program = self._programs.pop(key, None) or Program(self.gl, assemble(shader, generated))
        self._programs[key] = program
        if len(self._programs) > _MAX_PROGRAMS:
            self._programs.pop(next(iter(self._programs))).release()
        return program

    def reload(self) -> None:
        """Compile the programs whose files have changed. If one fails, all stay as they were."""
        fresh = []
        with ExitStack() as unused:
            for (shader, *generated), program in self._programs.items():
                source = assemble(shader, dict(generated))
                if source != program.source:
                    fresh.append((program, Program(self.gl, source)))
                    unused.callback(fresh[-1][1].release)
            unused.pop_all()
        for program, successor in fresh:
            program.become(successor)

    @contextmanager
    def blending(self, *factors: int) -> Iterator[None]:
        """Blend the draws of this block, with (source, destination) factors and maybe two for alpha."""
        self.gl.enable(moderngl.BLEND)
        self.gl.blend_func = factors
        try:
            yield
        finally:
            self.gl.disable(moderngl.BLEND)

    @contextmanager
    def testing_depth(self, comparison: str) -> Iterator[None]:
        """Draw only where the depth, 0.5 unless a shader sets it, compares so with the stored one."""
        self.gl.enable(moderngl.DEPTH_TEST)
        self.gl.depth_func = comparison
        try:
            yield
        finally:
            self.gl.depth_func = "<"
            self.gl.disable(moderngl.DEPTH_TEST)

    def release(self) -> None:
        """Free the programs and, if it is our own, the context with all that is left in it."""
        with self:
            while self._programs:
                self._programs.popitem()[1].release()
        if self._headless:
            self.gl.release()
