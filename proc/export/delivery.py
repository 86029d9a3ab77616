"""The files of one export, and the manifest that tells how to read them."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from proc.io.atomic import check_writable, replacing, together

FORMAT, VERSION = "proc-export", 1


class Delivery:
    def __init__(self, output: Path, kind: str, inputs: Iterable[Path]) -> None:
        self._inputs = list(inputs)
        self._files: dict[str, Path] = {}
        #: What goes into the manifest, and what is told to the user.
        self.facts: dict[str, Any] = {"format": FORMAT, "version": VERSION, "kind": kind}
        self.lines: list[str] = []
        self.output = self.claim(kind, output)
        self.manifest = self.claim("manifest", output.with_name(f"{output.name}.json"))

    def claim(self, role: str, path: Path | None = None) -> Path:
        """Reserve a name before the long work: by default a PNG, named after the output and its role."""
        path = path or self.output.with_name(f"{self.output.stem}_{role}.png")
        if role not in self._files:
            check_writable(path, self._inputs)
        return self._files.setdefault(role, path)

    def _finish(self) -> None:
        self._files["manifest"] = self._files.pop("manifest")
        self.facts["files"] = {role: path.name for role, path in self._files.items()}
        with replacing(self.manifest) as file:
            file.write(json.dumps(self.facts, indent=2, allow_nan=False).encode() + b"\n")
        self.lines.insert(0, f"Wrote {', '.join(map(str, self._files.values()))}")


@contextmanager
def delivering(output: Path, kind: str, inputs: Iterable[Path] = ()) -> Iterator[Delivery]:
    """No file takes the place of an old one until all of them are whole."""
    delivery = Delivery(output, kind, inputs)
    with together():
        yield delivery
        delivery._finish()
