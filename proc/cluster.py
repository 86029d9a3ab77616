"""Pieces of work, done in this process or, inside `using`, on a Dask cluster."""

import logging
import os
import pickle
import secrets
import tempfile
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from importlib import metadata
from typing import Any, TypeVar

from proc.checks import whole_number
from proc.errors import InputError, missing_extra

MAX_WORKERS = 256

Piece = TypeVar("Piece")
Result = TypeVar("Result")

_CONNECT_S = 10
_AHEAD = 2  # pieces under way for each thread, which bounds the memory of results that wait their turn
_TALKATIVE = ("distributed", "distributed.client", "tornado")  # they log tracebacks for what we report
_DISTRIBUTION = "proc-graphics"

_log = logging.getLogger("proc")
_current: ContextVar["_Cluster | None"] = ContextVar("cluster", default=None)

# In a worker: the work of each job, unpacked once, so that its caches serve all of its pieces.
_unpacked: dict[str, Callable[[Any], Any]] = {}
_unpacking = threading.Lock()


@contextmanager
def using(workers: int | None, scheduler: str | None) -> Iterator[None]:
    """Send what `mapped` gets in this block to local workers, or to a scheduler. With neither, do it here."""
    if workers is not None and scheduler is not None:
        raise InputError("Give --workers or --scheduler, not both.")
    if workers is not None:
        whole_number("--workers", workers, 1, MAX_WORKERS)
    with ExitStack() as owned:
        if workers is not None or scheduler is not None:
            owned.callback(_current.reset, _current.set(_Cluster(owned, workers, scheduler)))
        yield


def in_use() -> bool:
    return _current.get() is not None


def mapped(work: Callable[[Piece], Result], pieces: Iterable[Piece]) -> Iterator[Result]:
    """Yield ``work(piece)`` for each piece, in order.

    For a cluster `work` is pickled, and a piece may be done twice. If it has a `close`, the
    workers call that on their copies at the end.
    """
    cluster = _current.get()
    return map(work, pieces) if cluster is None else cluster.mapped(work, pieces)


class _Cluster:
    def __init__(self, owned: ExitStack, workers: int | None, scheduler: str | None) -> None:
        try:
            import distributed
        except ImportError:
            raise missing_extra("--workers" if workers else "--scheduler", "distributed", "dask") from None
        self._dask, self._owned, self._workers = distributed, owned, workers or 0
        for name in _TALKATIVE:
            logger = logging.getLogger(name)
            owned.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        # A wrong address should fail before a long fit, and wrong input before local workers start.
        self._client = None if scheduler is None else self._joined(scheduler)

    def _joined(self, address: str) -> Any:
        try:
            if not address.strip():  # Dask would start a cluster of its own
                raise ValueError("the address is empty")
            client = self._dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
            raise InputError(f'--scheduler: no Dask scheduler answers at "{address}" ({error}).') from None
        self._owned.enter_context(client)
        version = metadata.version(_DISTRIBUTION)
        found = client.run(metadata.version, _DISTRIBUTION, on_error="return")
        try:
            found[address] = client.run_on_scheduler(metadata.version, _DISTRIBUTION)
        except ImportError:
            found[address] = None
        for place, theirs in found.items():
            if theirs != version and not isinstance(theirs, OSError):  # which is a worker that has just gone
                raise InputError(f"--scheduler: {place} needs proc {version} installed, as it is here.")
        if len(found) == 1:
            _log.warning("The scheduler has no workers yet; the work waits for one.")
        return client

    def _started(self) -> Any:
        threads = str(max(1, (os.cpu_count() or 1) // self._workers))
        local = self._dask.LocalCluster(
            n_workers=self._workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            memory_limit=0,  # Dask would pause or kill a worker for holding a large fit
            local_directory=self._owned.enter_context(tempfile.TemporaryDirectory(prefix="proc-")),
            silence_logs=logging.CRITICAL,
            env={name: os.environ.get(name, threads) for name in ("NUMBA_NUM_THREADS", "LP_NUM_THREADS")},
        )
        self._owned.enter_context(local)
        return self._owned.enter_context(self._dask.Client(local, set_as_default=False))

    def mapped(self, work: Callable[[Piece], Result], pieces: Iterable[Piece]) -> Iterator[Result]:
        import cloudpickle

        client = self._client = self._client or self._started()
        job = secrets.token_hex(8)
        self._owned.callback(self._end, job)
        try:
            # As a task it stays with the scheduler. Scattered data would be lost with its worker.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                packed = client.submit(bytes, cloudpickle.dumps(work), key=f"proc-work-{job}")
            pending: deque[Any] = deque()
            for index, piece in enumerate(pieces):
                key = f"proc-piece-{job}-{index}"
                pending.append(client.submit(_do, job, packed, pickle.dumps(piece), key=key, priority=-index))
                while len(pending) > _AHEAD * max(sum(client.nthreads().values()), 1):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except self._dask.KilledWorker:
            raise InputError("Several workers died on one piece of the work. Have they the memory?") from None
        except (CancelledError, OSError, self._dask.client.ClosedClientError):
            raise InputError("The connection to the cluster was lost before the work was done.") from None

    def _end(self, job: str) -> None:
        if self._client is not None and self._client.status == "running" and not self._workers:
            with suppress(OSError):
                self._client.run(_forget, job, on_error="ignore")


def _do(job: str, packed: bytes, piece: bytes) -> Any:
    with _unpacking:
        if job not in _unpacked:
            _unpacked[job] = pickle.loads(packed)
        work = _unpacked[job]
    return work(pickle.loads(piece))


def _forget(job: str) -> None:
    getattr(_unpacked.pop(job, None), "close", lambda: None)()
