"""Moments of one scene as files, in this process or in a worker."""

import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path

from proc import progress
from proc.io.atomic import together
from proc.render import frame
from proc.render.studio import Size, Studio
from proc.render.surround import FACES
from proc.scene import Scene


class Painter:
    """Each process that it is sent to opens a studio of its own. No frame depends on another."""

    _opening = threading.Lock()
    scene: Scene

    def __init__(self, size: Size, quality: str, projection: str, suffix: str) -> None:
        self._size, self._quality, self._projection, self._suffix = size, quality, projection, suffix
        self._studio: Studio | None = None

    def open(self) -> Studio:
        with self._opening:
            self._studio = self._studio or Studio(self._quality)
            return self._studio

    def files(self, path: Path) -> list[Path]:
        """Return the files of the frame that is called `path`."""
        return (
            [path.with_stem(f"{path.stem}_{face}") for face in FACES]
            if self._projection == "cube"
            else [path]
        )

    def write(self, time: float, paths: Sequence[Path]) -> None:
        studio, scene, size = self.open(), self.scene, self._size
        with (
            studio.context,
            together(),
            progress.task("Rendering", size[0] * size[1] * len(paths)) as advance,
        ):
            for path, face in zip(paths, FACES, strict=False):
                if self._projection == "cube":
                    strips = studio.face(scene, time, size, advance, face)
                elif self._projection == "panorama":
                    strips = studio.panorama(scene, time, size, advance)
                else:
                    strips = studio.view(scene, time, size, advance, cut=True)
                frame.write(path, size, strips)

    def __call__(self, time: float) -> list[bytes]:
        """Return the contents of a frame's files, since a worker may share no folder with the command."""
        with tempfile.TemporaryDirectory(prefix="proc-") as folder:
            paths = self.files(Path(folder, f"frame{self._suffix}"))
            self.write(time, paths)
            return [path.read_bytes() for path in paths]

    def close(self) -> None:
        if self._studio is not None:
            self._studio.context.release()
