"""Which frames of a sequence are done, so that a run that was interrupted can go on."""

import hashlib
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from proc.bundled import SHADERS
from proc.errors import InputError
from proc.scene import Scene

_OURS = re.compile(r"\.?[0-9a-f]{24}[._].*")  # journals, the frames of a video, and their drafts


def fingerprint(scene: Scene, settings: object) -> str:
    """Digest all that decides the pixels: the scene, its data, the settings and our own code."""
    digest = hashlib.sha256(repr((scene.description.model_dump(exclude_unset=True), settings)).encode())
    if scene.terrain is not None:  # which files beside the data may have moved
        digest.update(scene.terrain.survey.tobytes())
    data = [path for path in scene.files if path.suffix.lower() != ".toml"]
    code = sorted([*Path(__file__).parent.parent.rglob("*.py"), *SHADERS.rglob("*.*")])
    digest.update(_digest([*data, *code]).encode())
    return digest.hexdigest()[:24]


def _digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        with suppress(OSError), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


class Journal:
    """A hidden folder beside the output. A frame is done only while its files are as they were written."""

    def __init__(self, output: Path, mark: str) -> None:
        self.folder = output.with_name(f".{output.name[-200:]}.resume")
        self.mark, self._file = mark, self.folder / f"{mark}.txt"
        try:
            self.folder.mkdir(exist_ok=True)
            self._remove(keep=mark)
            self._file.touch()
            self._done = set(self._file.read_text(errors="replace").split())
        except OSError as error:
            raise InputError(
                f"{self.folder}: cannot keep track of the frames there ({error.strerror})."
            ) from None

    def has(self, index: int, paths: Sequence[Path]) -> bool:
        return bool(self._done) and f"{index}:{_digest(paths)}" in self._done

    def add(self, index: int, paths: Sequence[Path]) -> None:
        with suppress(OSError), self._file.open("a") as file:  # at worst the frame is drawn again
            file.write(f"\n{index}:{_digest(paths)}")

    def close(self, *, finished: bool) -> None:
        with suppress(OSError):
            if finished or not self._file.stat().st_size:
                self._remove(keep=None)
                self.folder.rmdir()

    def _remove(self, keep: str | None) -> None:
        for name in filter(_OURS.fullmatch, os.listdir(self.folder)):  # noqa: PTH208
            if keep is None or not name.startswith(keep):
                (self.folder / name).unlink()
