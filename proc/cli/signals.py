"""Ctrl-C and SIGTERM end a command by unwinding it, so that its drafts are removed."""

import _thread
import signal
import sys
import threading
from typing import Any

_TERMINATED = 128 + signal.SIGTERM
_RETRY_S = 0.02


def unwind_on_signals() -> None:
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(_TERMINATED))
    sys.unraisablehook = _signal_again


def _signal_again(lost: Any) -> None:
    """Python drops what is raised in a finaliser or in a callback from C, as of a window's events."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        number = signal.SIGINT
    elif isinstance(lost.exc_value, SystemExit) and lost.exc_value.code == _TERMINATED:
        number = signal.SIGTERM
    else:
        sys.__unraisablehook__(lost)
        return
    threading.Timer(_RETRY_S, _thread.interrupt_main, [number]).start()
