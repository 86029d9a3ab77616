"""Long work reports its steps here; whoever listens (the command line) draws them."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[float], None]
Listener = Callable[[str, float], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


@contextmanager
def task(label: str, total: float) -> Iterator[Advance]:
    """Announce `total` steps of work, and yield the function that counts steps as done."""
    listener = _listener.get()
    if listener is None:
        yield lambda steps: None
    else:
        with listener(label, total) as advance:
            yield advance


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send the tasks that start in this block to `listener`; None silences them."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
