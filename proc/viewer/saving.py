"""A state, written as a scene file."""

import logging
import os
from itertools import count
from pathlib import Path
from typing import Any

from proc.bundled import SCENES
from proc.errors import InputError
from proc.io.atomic import check_writable, replacing, together
from proc.scene.rewriting import rewritten
from proc.viewer.history import State


def is_bundled(path: Path) -> bool:
    return path.resolve().parent == SCENES.resolve()


def free_name(folder: Path, stem: str, suffix: str) -> Path:
    names = (folder / f"{stem}{f'-{k}' * (k > 1)}{suffix}" for k in count(1))
    return next(name for name in names if not os.path.lexists(name))


def reading(state: State, source: str) -> State:
    """Return the state that reads its edited survey from a file."""
    assert state.survey is not None
    return state.put(("terrain", "source"), source).put(("terrain", "read"), state.survey.read or None)


def save(state: State, path: Path, model: str, data: Path | None) -> str:
    """Write and return the text `model` with the state's keys. Edited data go to the file `data`."""
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a scene file's name must end in .toml.")
    if is_bundled(path):
        raise InputError(f"{path}: this folder holds the bundled scenes. Save yours somewhere else.")
    check_writable(path)
    with together():
        keys = _rebased(state.document.keys, state.document.path.parent, path.parent)
        if state.survey and data:
            state.survey.write(data)
            keys = reading(State(state.document.edited(keys), state.survey), data.name).document.keys
        text = rewritten(model, keys)
        if text is None:
            logging.getLogger("proc").warning("%s: its layout and comments could not be kept.", path)
            text = rewritten("", keys)
        if text is None:
            raise InputError(f"{path}: these keys cannot be written as TOML.")
        ending = "\r\n" if _has_crlf(path) else "\n"
        with replacing(path) as file:
            file.write(text.replace("\n", ending).encode())
    return text


def _has_crlf(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return b"\r" in file.read(4096)
    except OSError:
        return False


def _rebased(value: Any, old: Path, new: Path) -> Any:
    """Return a copy in which the names of files in the folder `old` lead to them from `new`."""
    if isinstance(value, dict):
        return {key: _rebased(part, old, new) for key, part in value.items()}
    if isinstance(value, list):
        return [_rebased(part, old, new) for part in value] if value and isinstance(value[0], dict) else value
    if not isinstance(value, str) or Path(value).is_absolute() or old.resolve() == new.resolve():
        return value
    if "." not in value or not os.path.isfile(old / value):  # noqa: PTH113 (Path's raises on a long name)
        return value
    file = (old / value).parent.resolve() / Path(value).name
    try:
        return Path(os.path.relpath(file, new.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()
