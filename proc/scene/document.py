"""A scene as written: its keys before validation, the overrides, and the line of each key."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from proc.errors import InputError
from proc.io.text import encoding_of
from proc.scene.description import VERSION

Keys = tuple[str | int, ...]

MAX_BYTES = 8 * 2**20
MAX_NESTING = 16

_HEADER = re.compile(r"\s*(\[\[?)\s*([\w\s.\"'-]+?)\s*\]\]?\s*(#.*)?$")
_ASSIGNMENT = re.compile(r"\s*([\w\s.\"'-]+?)\s*=")
_SYNTAX = re.compile(r"(.*) \(at (line \d+, column \d+|end of document)\)$", re.DOTALL)
_PASTED_SPACE = re.compile(r"""("[^"\n]*"|'[^'\n]*')|\u00a0""")  # as web pages give it; kept in quotes
_ARRAYS = {("cloud",), ("cloud_field",), ("camera", "path")}


class Document:
    def __init__(self, path: Path, keys: dict[str, Any], text: str | None) -> None:
        self.path, self.keys, self._text = path, keys, text
        self._overridden: list[Keys] = []

    @classmethod
    def read(cls, path: Path) -> "Document":
        try:
            with path.open("rb") as file:
                raw = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError(f"{path}: cannot read it ({error.strerror}).") from None
        if len(raw) > MAX_BYTES:
            raise InputError(f"{path}: a scene file is at most 8 MB. Put the points in a file of their own.")
        encoding = encoding_of(raw)
        if encoding is None:
            raise InputError(f"{path}: a scene file is text, and this is not.")
        text = re.sub("\r+\n?", "\n", raw.decode(encoding, errors="replace"))
        text = _PASTED_SPACE.sub(lambda found: found[1] or " ", text)
        if not text.strip():
            raise InputError(f"{path}: the file is empty.")
        try:
            return cls(path, _parsed(text), text)
        except tomllib.TOMLDecodeError as error:
            found = _SYNTAX.match(str(error))
            where, cause = (f", {found[2]}", found[1]) if found else ("", error)
            raise InputError(f"{path}{where}: this is not valid TOML ({cause}).") from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    @classmethod
    def around(cls, data: Path) -> "Document":
        """The scene that a bare data file stands for."""
        return cls(data, {"version": VERSION, "terrain": {"source": data.name}, "cloud_field": [{}]}, None)

    @property
    def text(self) -> str | None:
        """What the file said, without the overrides. None for a data file and after edits."""
        return self._text

    def edited(self, keys: dict[str, Any]) -> "Document":
        """Return other keys for the same file. Its lines no longer tell where they are."""
        return Document(self.path, keys, None)

    def settled(self) -> "Document":
        """Return the same scene with every path relative to its file, or absolute."""
        source = self.keys["terrain"].get("source") if isinstance(self.keys.get("terrain"), dict) else None
        if not isinstance(source, str) or not self._is_overridden(("terrain", "source")):
            return self
        terrain = {**self.keys["terrain"], "source": str(Path(source).absolute())}
        return self.edited({**self.keys, "terrain": terrain})

    def resolve(self, source: str) -> Path:
        """A path in a file is relative to that file; one from an override, to the working folder."""
        return Path(source) if self._is_overridden(("terrain", "source")) else self.path.parent / source

    def override(self, name: str, value: Any) -> None:
        """Set a key such as ``sun.elevation``, ``cloud.0.seed`` or ``cloud[0].seed``."""
        words = re.sub(r"\[(\d+)\]", r".\1", name.strip()).split(".")
        if not all(words) or len(words) > MAX_NESTING:
            raise InputError(f'"{name}" is not a key. Write it like sun.elevation or cloud.0.radius.')
        holder: Any = self.keys
        keys: Keys = ()
        for depth, word in enumerate(words):
            key: str | int = word
            if isinstance(holder, list):
                if not word.isdecimal() or len(word) > 9 or int(word) > len(holder):
                    example = dotted((*keys, 0, *words[depth + word.isdecimal() :]))
                    raise InputError(
                        f"Cannot set {name}: {dotted(keys)} is a list of {len(holder)}, counted from 0. "
                        f"Name one of them, as in {example}."
                    )
                key = int(word)
                holder.extend([{}] * (key == len(holder)))
            elif not isinstance(holder, dict):
                raise InputError(f"Cannot set {name}: {dotted(keys)} is a value, not a table.")
            keys = (*keys, key)
            if depth == len(words) - 1:
                holder[key] = value
            elif isinstance(holder, dict):
                holder = holder.setdefault(key, [] if keys in _ARRAYS else {})
            else:
                holder = holder[key]
        self._overridden.append(keys)

    def place(self, keys: Keys) -> str:
        """Name the file and the line of a key, or of the nearest table around it."""
        if self._is_overridden(keys):
            return f"{self.path}, as overridden"
        lines = _lines(self._text or "")
        for length in range(len(keys), 0, -1):
            changed = any(overridden[:length] == keys[:length] for overridden in self._overridden)
            line = f", line {lines[keys[:length]]}" if keys[:length] in lines else ""
            if changed or line:
                return f"{self.path}{line}{', as overridden' * changed}"
        return str(self.path)

    @contextmanager
    def blaming(self, *keys: str | int) -> Iterator[None]:
        """Put the place of a key in front of any InputError from the block."""
        try:
            yield
        except InputError as error:
            if self._text is None and str(error).startswith(str(self.path)):
                raise
            raise InputError(f"{self.place(keys)}: {dotted(keys)}: {error}") from None

    def _is_overridden(self, keys: Keys) -> bool:
        return any(keys[: len(overridden)] == overridden for overridden in self._overridden)


def dotted(keys: Keys) -> str:
    return ".".join(map(str, keys))


def _parsed(text: str) -> dict[str, Any]:
    too_deep = InputError(f"tables and lists may nest {MAX_NESTING} deep at most.")
    if re.search(
        rf"(?m)^[ \t\[]*(?:[\w\"' -]+\.){{{MAX_NESTING}}}", text
    ):  # the parser is quadratic in these
        raise too_deep
    try:
        keys = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except tomllib.TOMLDecodeError:
        raise
    except ValueError:
        raise InputError("a number has too many digits.") from None
    level: list[Any] = [keys]
    for _ in range(MAX_NESTING + 1):
        inside = (item.values() if isinstance(item, dict) else item for item in level)
        level = [part for parts in inside for part in parts if isinstance(part, dict | list)]
    if level:
        raise too_deep
    return keys


def _lines(text: str) -> dict[Keys, int]:
    """Find the line of each table and key. tomllib keeps no positions."""
    lines: dict[Keys, int] = {}
    counts: dict[Keys, int] = {}
    table: Keys = ()
    for number, line in enumerate(text.split("\n"), 1):
        found = _HEADER.match(line[:200]) or _ASSIGNMENT.match(line[:200])
        if not found:
            continue
        header = found.re is _HEADER
        keys = tuple(word.strip(" \t\"'") for word in found[2 if header else 1].split("."))
        if header and found[1] == "[[":
            counts[keys] = counts.get(keys, -1) + 1
            table = whole = (*keys, counts[keys])
        elif header:
            table = whole = keys
        else:
            whole = (*table, *keys)
        for length in range(1, len(whole) + 1):
            lines.setdefault(whole[:length], number)
    return lines
