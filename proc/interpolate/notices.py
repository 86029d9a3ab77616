"""Warnings about trial fits, which the user never sees, are held back."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def held() -> Iterator[list[logging.LogRecord]]:
    """Collect this thread's warnings in place of showing them."""
    logger, thread = logging.getLogger("proc"), threading.get_ident()
    records: list[logging.LogRecord] = []

    def show(record: logging.LogRecord) -> bool:
        if record.thread != thread or record.levelno < logging.WARNING:
            return True
        records.append(record)
        return False

    logger.filters.insert(0, show)  # first, so that the innermost of nested blocks collects
    try:
        yield records
    finally:
        logger.removeFilter(show)
