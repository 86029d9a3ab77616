"""Hot loops: compiled by numba, cached on disk, and spread over threads.

The threads are Python's, around kernels that release the interpreter lock. Unlike numba's own
``parallel=True`` that is safe after a fork and from several threads, and compiles much faster.
"""

import inspect
import logging
import os
import sys
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from numba.extending import _Intrinsic

Kernel = Callable[..., Any]

_PIECES_PER_THREAD = 4  # evens out pieces of unequal cost


def compiled(function: Kernel) -> Kernel:
    """Compile with strict IEEE arithmetic: the same result on every machine."""
    return _cached(function)


def compiled_fast(function: Kernel) -> Kernel:
    """Compile with sums reordered and fused, so that reductions vectorise. NaN keeps its meaning."""
    return _cached(function, fastmath={"reassoc", "contract", "arcp", "nsz"})


def _cached(function: Kernel, **options: Any) -> Kernel:
    kernel = numba.njit(cache=True, nogil=True, error_model="numpy", **options)(_stamped(function))
    if store := getattr(kernel, "_cache", None):
        store.load_overload = partial(_load, store, store.load_overload)
    return kernel


def _load(store: Any, usual: Callable[..., Any], signature: Any, target: Any) -> Any:
    """Machine code needs only numba's runtime. The usual way first spends 0.3 s on loading its compiler."""
    try:
        rtsys.initialize(target)
        return store._load_overload(signature, target)
    except Exception:  # such as another version of numba
        return usual(signature, target)


def _stamped(function: Kernel) -> Kernel:
    """Put the files that a kernel may call into, into the name under which it is cached.

    numba watches only the kernel's own file, so after an edit or upgrade it would run old callees.
    """
    function.__qualname__ += "_" + _callees_digest(function.__module__)
    return function


@cache
def _callees_digest(module: str) -> str:
    found, waiting = {module}, [module]
    while waiting:
        for value in list(vars(sys.modules[waiting.pop()]).values()):
            parts = vars(value).values() if inspect.ismodule(value) else [value]
            homes = {part.__module__ for part in parts if isinstance(part, Dispatcher | _Intrinsic)}
            waiting += homes - found
            found |= homes
    sources = (Path(inspect.getfile(sys.modules[name])).read_bytes() for name in sorted(found - {module}))
    return f"{zlib.crc32(b''.join(sources)):08x}"


def thread_count() -> int:
    """Return the number of threads to use: NUMBA_NUM_THREADS, by default every core."""
    return int(numba.config.NUMBA_NUM_THREADS)


def in_parallel(kernel: Kernel, count: int, *arguments: Any, least: int = 4096) -> None:
    """Call ``kernel(start, stop, *arguments)`` over ``range(count)``, in pieces of `least` or more."""
    pieces = min(count // least, thread_count() * _PIECES_PER_THREAD)
    if pieces < 2 or thread_count() < 2:
        kernel(0, count, *arguments)
        return
    edges = [count * piece // pieces for piece in range(pieces + 1)]
    pool = _pool(os.getpid())
    for job in [pool.submit(kernel, edges[k], edges[k + 1], *arguments) for k in range(pieces)]:
        job.result()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(thread_count(), thread_name_prefix="proc")


class _CompileNotice(event.Listener):
    """Explains the pause, once, when one of our kernels is not in the cache."""

    said = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith("proc."):
            self.said = True
            logging.getLogger("proc").info("Compiling for this machine; later runs reuse the result.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
