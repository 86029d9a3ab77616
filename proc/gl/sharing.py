"""GL objects that more than one holder may need."""

from contextlib import ExitStack
from typing import Self


class Owner(ExitStack):
    """Frees what it was given once its maker, and all who have asked for a `share`, have closed it."""

    _holders = 1

    def share(self) -> Self:
        self._holders += 1
        return self

    def close(self) -> None:
        self._holders -= 1
        if self._holders == 0:
            super().close()
