"""Files that change on disk. Polling works on every system and share, and a hundred files cost little."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path

_EVERY_S = 0.2

Stamp = tuple[int, int, int] | None


def stamp(path: Path) -> Stamp:
    try:
        facts = path.stat()
    except OSError:
        return None
    return facts.st_mtime_ns, facts.st_size, facts.st_ino


class Watch:
    def __init__(self, paths: Callable[[], Iterable[Path]]) -> None:
        self._paths = paths
        self.accept()

    def accept(self) -> None:
        """Take the files as they are now."""
        self._known = self._seen = {path: stamp(path) for path in self._paths()}
        self._looked = time.monotonic()

    def changed(self) -> set[Path]:
        """Return each change once, when it has held for two looks: editors write in several steps."""
        if time.monotonic() - self._looked < _EVERY_S:
            return set()
        before, self._seen = self._seen, {path: stamp(path) for path in self._paths()}
        self._looked = time.monotonic()
        if self._seen != before:
            self._known = self._seen | self._known
            return set()
        known, self._known = self._known, self._seen
        return {path for path, now in self._seen.items() if known.get(path, now) != now}
