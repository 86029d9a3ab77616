"""What the menus, the buttons and the keys can do."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

from proc.bundled import scene_names
from proc.errors import InputError
from proc.io.atomic import check_writable
from proc.io.picture import SUFFIXES, write_picture
from proc.viewer import keeping, saving, widgets
from proc.viewer.controls import Controls
from proc.viewer.dialogs import Dialogs, FileQuestion, Question
from proc.viewer.display import Display
from proc.viewer.forms import label
from proc.viewer.sculpting import Sculptor
from proc.viewer.session import Session
from proc.viewer.stills import Still

_STILL_HEIGHTS = (720, 1080, 1440, 2160)
_WIDEST_STILL = 8192


@dataclass(frozen=True)
class Command:
    name: str
    keys: str  # such as "Ctrl+Shift+Z"; more than one with spaces between
    run: Callable[[], object]
    enabled: bool = True
    checked: bool = False


class Commands:
    def __init__(self, session: Session, controls: Controls, sculptor: Sculptor, display: Display) -> None:
        self._session, self._controls, self._sculptor, self._display = session, controls, sculptor, display
        self.dialogs = Dialogs()
        self.shows_help = self.done = False
        self.shows_panels: bool | None = None  # None: if there is room
        self.has_panels = True
        self._still_size = (0, 0)

    def menus(self) -> dict[str, list[Command]]:
        history, controls, sculptor = self._session.history, self._controls, self._sculptor

        def switch(name: str, keys: str, holder: object, flag: str) -> Command:
            now = getattr(holder, flag)
            return Command(name, keys, partial(setattr, holder, flag, not now), checked=now)

        tools = {
            "move": "Move points",
            "ground": "Add ground points",
            "sky": "Add cloud points",
            "cloud": "New cloud",
        }
        return {
            "File": [
                Command("Open...", "Ctrl+O", self._ask_what_to_open),
                *(Command(f"Open {name}", "", partial(self.open, name)) for name in scene_names()),
                Command("Save", "Ctrl+S", self.save),
                Command("Save as...", "Ctrl+Shift+S", self._ask_where_to_save),
                Command("Render this view...", "Ctrl+R", self.ask_where_to_render),
                Command("Screenshot", "P", self._screenshot),
                Command("Quit", "Ctrl+Q", self.quit),
            ],
            "Edit": [
                Command(f"Undo {history.undoable}", "Ctrl+Z", history.undo, bool(history.undoable)),
                Command(
                    f"Redo {history.redoable}", "Ctrl+Shift+Z Ctrl+Y", history.redo, bool(history.redoable)
                ),
                *(
                    Command(name, str(key), partial(sculptor.choose, tool), checked=sculptor.tool == tool)
                    for key, (tool, name) in enumerate(tools.items(), 1)
                ),
                Command("Delete the point", "Delete Backspace", sculptor.delete, bool(sculptor.selection())),
                Command("Add a camera keyframe", "K", self.add_keyframe),
                Command("Keep this sun", "", self.keep_sun, controls.moved_sun),
            ],
            "View": [
                switch("Points", "V", sculptor, "visible"),
                Command(
                    "Panels",
                    "Tab",
                    partial(setattr, self, "shows_panels", not self.has_panels),
                    checked=self.has_panels,
                ),
                switch("Play", "Space", controls, "playing"),
                switch("Drag turns the head", "F", controls, "turns_head"),
                Command("Reset camera, sun and time", "R", controls.reset),
                switch("Keys", "H", self, "shows_help"),
            ],
        }

    def escape(self) -> None:
        if not self._sculptor.back_out():
            self.quit()

    def quit(self) -> None:
        leave = partial(self._keeping_changes, partial(setattr, self, "done", True))
        if still := self._display.still:
            self.dialogs.current = Question(
                "Stop rendering?", f"{still.path} is not finished.", {"Quit": leave, "Cancel": None}
            )
        else:
            leave()

    def open(self, source: str | Path) -> None:
        self._keeping_changes(partial(self._session.open, source))

    def _keeping_changes(self, then: Callable[[], object]) -> None:
        if not self._session.unsaved:
            then()
            return
        words = f"{self._session.path.name} has changes that are not saved."
        self.dialogs.current = Question(
            "Save the changes?", words, {"Save": partial(self.save, then), "Discard": then, "Cancel": None}
        )

    def ask_about_conflict(self) -> None:
        session = self._session
        session.conflict = False
        words = f"{session.path.name} has changed on disk, and you have changes here that are not saved."
        self.dialogs.current = Question(
            "Load the file?", words, {"Load it": session.reload, "Keep mine": None}
        )

    def save(self, then: Callable[[], object] = lambda: None) -> None:
        if self._session.has_file:
            self._session.save()
            then()
        else:
            self._ask_where_to_save(then)

    def _folder(self) -> Path:
        return Path() if saving.is_bundled(self._session.path) else self._session.path.parent

    def _ask_where_to_save(self, then: Callable[[], object] = lambda: None) -> None:
        def accept(path: Path) -> None:
            self._session.save(path)
            then()

        stem = "my-" * saving.is_bundled(self._session.path) + self._session.path.stem
        name = str(saving.free_name(self._folder(), stem, ".toml"))
        self.dialogs.current = FileQuestion("Save", name, accept, [".toml"], replaces=True)

    def _ask_what_to_open(self) -> None:
        self.dialogs.current = FileQuestion("Open", f"{self._folder().absolute()}/", self.open)

    def ask_where_to_render(self) -> None:
        width, height = self._display.canvas.size
        sizes = [
            (min(max(round(width * up / height), 1), _WIDEST_STILL), up)
            for up in sorted({height, *_STILL_HEIGHTS})
        ]
        named, self._still_size = {f"{w} x {h}": (w, h) for w, h in sizes}, (width, height)

        def choose() -> None:
            label("Size")
            now = "{} x {}".format(*self._still_size)
            self._still_size = named.get(widgets.choice(tuple(named), now), self._still_size)

        name = str(saving.free_name(self._folder(), self._session.path.stem, ".png"))
        self.dialogs.current = FileQuestion(
            "Render", name, self._render, SUFFIXES, replaces=True, extra=choose
        )

    def _render(self, path: Path) -> None:
        if path.suffix.lower() not in SUFFIXES:
            raise InputError(f"{path}: the name must end in one of {', '.join(SUFFIXES)}.")
        if self._display.still:
            raise InputError(f"{self._display.still.path} is still being rendered.")
        if self._session.worker.running:
            raise InputError("The last edit is still being fitted. Try again in a moment.")
        check_writable(path, self._session.scene.files)
        self._display.still = Still(self._session.scene, self._controls.shot, self._still_size, path)

    def _screenshot(self) -> None:
        """Write the picture, without the panels, under the first free name in the working folder."""
        path = next(path for k in count(1) if not (path := Path(f"proc-{k:04}.png")).exists())
        write_picture(path, self._display.canvas.picture.read()[::-1, :, :3])
        logging.getLogger("proc").info("Saved %s", path)

    def add_keyframe(self) -> None:
        session, controls = self._session, self._controls
        state, time = keeping.with_keyframe(session.state, session.scene, controls.shot)
        session.history.change(state, "add a keyframe")
        controls.stop_at(time)
        logging.getLogger("proc").info("Added a camera keyframe at %g s.", time)

    def keep_sun(self) -> None:
        self._session.history.change(
            keeping.with_sun(self._session.state, self._controls.shot), "keep the sun"
        )
