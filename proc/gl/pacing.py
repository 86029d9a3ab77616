"""Long work on the GPU, in slices between which a window can be served on the same thread."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from proc.gl.state import finish, set_aside

TILE = 256  # pixels a side in one draw: about 30 ms of the costliest pass on two cores
_SLICE_S = 0.05


class Pace:
    def __init__(self, gl: Any, pause: Callable[[], None]) -> None:
        self._gl, self._pause = gl, pause
        self._pixels, self._since = 0, time.perf_counter()

    def paused(self, pixels: int) -> bool:
        """Count a draw, and pause if it is time to. A pause may change any program's uniforms."""
        self._pixels += pixels
        if self._pixels < TILE**2:
            return False
        self._pixels = 0
        finish(self._gl)
        if time.perf_counter() - self._since < _SLICE_S:
            return False
        with set_aside(self._gl), _using(None):
            self._pause()
        self._since = time.perf_counter()
        return True


_pace: ContextVar[Pace | None] = ContextVar("pace", default=None)
current = _pace.get


@contextmanager
def paced(gl: Any, pause: Callable[[], None]) -> Iterator[None]:
    """Call `pause` now and then between this block's draws. It may draw, or raise to end the work."""
    with _using(Pace(gl, pause)):
        yield


@contextmanager
def _using(pace: Pace | None) -> Iterator[None]:
    token = _pace.set(pace)
    try:
        yield
    finally:
        _pace.reset(token)
