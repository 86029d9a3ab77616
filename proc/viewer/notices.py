"""What the package logs, kept for a few seconds to show in the window."""

import logging
import time
from collections import deque

_SHOWN_S = {False: 4.0, True: 9.0}  # by whether it is a warning


class Notices(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._recent: deque[tuple[str, bool, float]] = deque(maxlen=3)

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR:  # those have a card of their own
            return
        warns, words = record.levelno >= logging.WARNING, record.getMessage()
        others = [notice for notice in self._recent if notice[0] != words]
        self._recent = deque([*others, (words, warns, time.monotonic() + _SHOWN_S[warns])], maxlen=3)

    def current(self) -> list[tuple[str, bool]]:
        """Return the words of each, and whether it warns."""
        return [(words, warns) for words, warns, until in self._recent if time.monotonic() < until]
