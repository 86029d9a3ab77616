"""What the command says on stderr: notices, progress bars, and errors without a traceback."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from proc import progress
from proc.cli.signals import unwind_on_signals
from proc.errors import GLError, InputError

_QUICK_S = 0.5  # work that is over sooner shows no bar
_LOG_EVERY_S = 5.0  # where stderr is a file or pipe, a line this often stands in for the bar


@cache
def _console() -> Any:
    from rich.console import Console  # late: most runs say nothing

    return Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def say(message: str) -> None:
    """Print a line on stderr. Control characters, which can come from users' files, are spelt out."""
    _console().print("".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in message))


@contextmanager
def reporting() -> Iterator[None]:
    """Show the package's notices and progress, and end a foreseen failure with one message."""
    logger, handler = logging.getLogger("proc"), _Notices()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    unwind_on_signals()
    try:
        with progress.listening(_bar):
            yield
    except (InputError, GLError) as error:
        say(f"Error: {error}")
        sys.exit(1)
    except MemoryError:
        say("Error: there is not enough memory for this. Try a smaller size.")
        sys.exit(1)
    finally:
        logger.removeHandler(handler)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


@contextmanager
def _bar(label: str, total: float) -> Iterator[progress.Advance]:
    bar: Any = None
    since, done = time.monotonic(), 0.0

    def advance(steps: float) -> None:
        nonlocal bar, since, done
        done, waited = done + steps, time.monotonic() - since
        if bar is None and waited <= _QUICK_S:
            return
        bar = bar or _new_bar(label, total)
        bar.update(bar.task_ids[0], completed=done)
        if _console().is_terminal:
            bar.start()
        elif waited > _LOG_EVERY_S:
            since += waited
            say(f"{label}: {bar.tasks[0].percentage:.0f}%")

    try:
        with progress.listening(None):  # the steps of a step get no bar of their own
            yield advance
    finally:
        if bar and bar.live.is_started:
            bar.stop()


def _new_bar(label: str, total: float) -> Any:
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    columns = TextColumn(label, markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=_console(), transient=True)
    bar.add_task(label, total=total)
    return bar
