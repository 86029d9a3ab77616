"""One open scene: its edits, the scene that is built from them, and its file. No window or GL here."""

import logging
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from proc.errors import InputError
from proc.scene import Scene
from proc.scene.building import built
from proc.scene.document import Document
from proc.scene.loading import opened, origin_of
from proc.scene.validation import validated
from proc.viewer import saving
from proc.viewer.history import History, State
from proc.viewer.survey import Survey
from proc.viewer.watch import Stamp, Watch, stamp
from proc.viewer.worker import Worker

_log = logging.getLogger("proc")


class Session:
    """`scene` is the last one that could be built, from the state `shown`."""

    def __init__(self, scene: Scene) -> None:
        self.worker, self._builder = Worker(), _Builder()
        self._opening = False
        self._begin(scene, *origin_of(scene))

    def _begin(self, scene: Scene, document: Document, overrides: Mapping[str, Any]) -> None:
        self.scene, self.path, self._overrides = scene, document.path, overrides
        self.shown = self._saved = State(document.settled())
        self._asked: State | None = self.shown
        self.history = History(self.shown)
        self._text = document.text or ""
        self._own_data: tuple[Path, Stamp] | None = None  # the file that we wrote the edited survey to
        self._stale = False  # whether a data file has changed under `scene`
        self.error = self.file_error = ""
        self.conflict = False  # the file has changed, and so has the state
        self._watch = Watch(lambda: {self.path, *self.scene.files[1:], *self._named_files()})

    @property
    def state(self) -> State:
        return self.history.state

    @property
    def unsaved(self) -> bool:
        return not self.state.same_as(self._saved)

    @property
    def has_file(self) -> bool:
        """Whether saving needs no new name."""
        return self.path.suffix.lower() == ".toml" and not saving.is_bundled(self.path)

    def _named_files(self) -> list[Path]:
        source = self.state.get(("terrain", "source"))
        return [self.state.document.resolve(source)] if isinstance(source, str) else []

    def advance(self, *, hold: bool = False, wait_s: float = 0.0) -> bool:
        """Unless told to `hold`, build the state and take in the result. True if that is another file."""
        if hold:
            return False
        asks = self.state is not self._asked and not self._opening
        if asks:
            self._asked = self.state
            self.worker.submit(partial(self._builder, self.state, None if self._stale else self.scene))
        job = self.worker.finished(wait_s * asks)
        if job is None or (job.outdated and (job.error or self._opening)):
            return False
        opening, self._opening = self._opening, False
        if job.error and opening:
            _log.warning("%s", _message(job.error, None))
        elif job.error:
            self.error = _message(job.error, self.state.document)
        elif opening:
            self._begin(job.result[0], job.result[1], {})
        else:
            (self.scene, self.shown), self.error = job.result, ""
            self._stale &= job.outdated
        return opening and not job.error

    def open(self, source: str | Path) -> None:
        """Start to load another input. This one stays, with its history, if that fails."""
        self._opening, self._asked = True, self.shown
        self.worker.submit(partial(_open, source))

    def look_at_files(self) -> bool:
        """Reload what has changed on disk. True if anything has."""
        changed = self._watch.changed()
        is_scene = self.path.suffix.lower() == ".toml"
        if changed - ({self.path} if is_scene else set()):
            self._stale, self._asked = True, None
        if is_scene and self.path in changed and self.path.exists():
            self.reload(asking=True)
        return bool(changed)

    def reload(self, *, asking: bool = False) -> None:
        """Take the file's keys, as a step that can be undone."""
        self.conflict, self.file_error = False, ""
        try:
            document = opened(self.path, self._overrides)
            validated(document)
        except InputError as error:
            self.file_error = str(error)
            return
        state = State(document.settled())
        self._text = document.text or ""
        if asking and self.unsaved and not state.same_as(self.state):
            self.conflict = not state.same_as(self._saved)
        else:
            self.history.seal()
            self.history.change(state, "reload")
            self.history.seal()
            self._own_data = None
        self._saved = state

    def save(self, path: Path | None = None) -> None:
        path, state = path or self.path, self.state
        try:
            validated(state.document)
        except InputError as error:
            raise InputError(
                f"Not saved, since it would not open: {_message(error, state.document)}"
            ) from None
        data = None
        if state.survey:
            own = self._own_data
            is_ours = (
                own and path == self.path and own[0].suffix == state.survey.suffix and stamp(own[0]) == own[1]
            )
            stem = f"{path.stem}-terrain"
            data = own[0] if own and is_ours else saving.free_name(path.parent, stem, state.survey.suffix)
        self._text = saving.save(state, path, self._text, data)
        if data or path != self.path:
            self._own_data = (data, stamp(data)) if data else None
        self.path, self._saved, self._overrides = path, state, {}
        self.conflict, self.file_error = False, ""
        self._watch.accept()
        _log.info("Saved %s%s", path, f", and its terrain as {data.name}" if data else "")


def _open(source: str | Path) -> tuple[Scene, Document]:
    document = opened(source, None)
    return built(validated(document), document), document


class _Builder:
    """Edited data are built through a file, so that the picture is the one that the saved scene will give."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._written: tuple[Survey, Path] | None = None
        self._names = count()

    def __call__(self, state: State, previous: Scene | None) -> tuple[Scene, State]:
        description = validated(state.document)
        if state.survey is None:
            return built(description, state.document, previous), state
        file = self._file(state.survey)
        document = saving.reading(state, str(file)).document
        scene = built(validated(document), document, previous)
        return replace(scene, files=tuple(each for each in scene.files if each != file)), state

    def _file(self, survey: Survey) -> Path:
        """Each survey gets a new name, by which `built` tells that the land has changed."""
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="proc-", ignore_cleanup_errors=True)
        if self._written is None or self._written[0] is not survey:
            file = Path(self._folder.name) / f"edited-{next(self._names)}{survey.suffix}"
            survey.write(file)
            if self._written:
                self._written[1].unlink(missing_ok=True)
            self._written = survey, file
        return self._written[1]


def _message(error: Exception, document: Document | None) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory for this."
    if not isinstance(error, InputError):
        _log.error("A fault in proc", exc_info=error)
        return f"A fault in proc: {error!r}"
    if document and document.text is None and document.path.suffix.lower() == ".toml":
        return str(error).removeprefix(f"{document.path}: ")  # the mistake is in an edit, not in the file
    return str(error)
