"""A thread for long work, of which only the latest request matters."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from proc import progress

_PATIENCE_S = 0.7  # a job this young may finish though it is outdated, so that a slider shows results
_NOTICED_S = 0.3


class _Outdated(Exception):
    pass


@dataclass
class Job:
    work: Callable[[], Any]
    done: threading.Event = field(default_factory=threading.Event)
    result: Any = None
    error: Exception | None = None
    started: float = field(default_factory=time.monotonic)
    label: str = ""
    share: float | None = None  # of the labelled task that is done
    outdated: bool = False

    @property
    def is_slow(self) -> bool:
        return time.monotonic() - self.started > _NOTICED_S


class Worker:
    """The caller's thread starts each job, in `finished`. Daemon threads, so that quitting never waits."""

    def __init__(self) -> None:
        self.running: Job | None = None
        self._waiting: Job | None = None

    def submit(self, work: Callable[[], Any]) -> None:
        self._waiting = Job(work)
        if self.running:
            self.running.outdated = True
        else:
            self._start()

    def finished(self, wait_s: float = 0.0) -> Job | None:
        """Return a job that has ended with a result or an error, once."""
        job = self.running
        if job is None or not job.done.wait(wait_s):
            return None
        self._start()
        return None if isinstance(job.error, _Outdated) else job

    def _start(self) -> None:
        self.running, self._waiting = self._waiting, None
        if self.running:
            self.running.started = time.monotonic()
            threading.Thread(target=_run, args=(self.running,), name="proc editor", daemon=True).start()


def _run(job: Job) -> None:
    @contextmanager
    def listener(label: str, total: float) -> Iterator[progress.Advance]:
        def advance(steps: float) -> None:
            if job.outdated and time.monotonic() - job.started > _PATIENCE_S:
                raise _Outdated
            job.share = min((job.share or 0.0) + steps / (total or 1), 1.0)

        job.label = label
        try:
            with progress.listening(None):
                yield advance
        finally:
            job.label, job.share = "", None

    try:
        with progress.listening(listener):
            job.result = job.work()
    except Exception as error:  # the drawing thread shows it, and the edits stay safe
        job.error = error
    finally:
        job.done.set()
