"""Outputs that appear whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from proc.errors import InputError

_waiting: ContextVar[ExitStack | None] = ContextVar("waiting_drafts", default=None)


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any long work, an output that cannot be written or that is one of the inputs."""
    with _reporting(path):
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path}: this is the input; choose another name for the output.")
        draft = _draft_for(path)
        draft.touch(exist_ok=False)
        draft.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a new file that takes the place of `path` once the block has ended without an error."""
    with ExitStack() as own:
        draft = own.enter_context(_drafted(path))
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if (waiting := _waiting.get()) is not None:
            waiting.push(own.pop_all())


@contextmanager
def together() -> Iterator[None]:
    """Hold back the files that this block writes until all of them are whole."""
    with ExitStack() as waiting:
        waiting.callback(_waiting.reset, _waiting.set(waiting))
        yield


@contextmanager
def _drafted(path: Path) -> Iterator[Path]:
    with _reporting(path):
        draft, final = _draft_for(path), path.resolve()
        try:
            yield draft
            if final.exists():
                shutil.copymode(final, draft)
            draft.replace(final)
        finally:
            with suppress(OSError):
                draft.unlink()


def _draft_for(path: Path) -> Path:
    final = path.resolve()  # through a link, to the file that it names
    if not final.parent.is_dir():
        raise InputError(f"{path}: cannot write it, because there is no folder {path.parent}.")
    if final.exists() and not final.is_file():
        raise InputError(
            f"{path}: cannot write it, because it is a {'folder' if final.is_dir() else 'device'}."
        )
    if final.exists() and not os.access(final, os.W_OK):
        raise InputError(f"{path}: cannot write it, because it is read-only.")
    return final.with_name(f".{final.name[:40]}.{secrets.token_hex(4)}.part")


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write it ({error.strerror or error}).") from None
