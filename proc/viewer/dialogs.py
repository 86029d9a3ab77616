"""Questions that stop the work until they are answered: a choice, or the name of a file."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from proc.errors import InputError
from proc.viewer.theme import ACCENT, WARNING
from proc.viewer.toolkit import icons, imgui

Answers = Mapping[str, Callable[[], object] | None]

_MOST_FILES = 500


@dataclass
class Question:
    """Enter gives the first answer, and Esc the last."""

    title: str
    words: str
    answers: Answers

    def draw(self) -> Callable[[], object] | bool:
        imgui.text_wrapped(self.words)
        chosen = _buttons(list(self.answers))
        return chosen is not None and (self.answers[chosen] or True)


@dataclass
class FileQuestion:
    """`accept` gets the path. If it raises InputError, the question stays."""

    title: str
    name: str
    accept: Callable[[Path], object]
    suffixes: Sequence[str] = ()  # of the files to list; the first is added to a name that has none
    replaces: bool = False  # whether the file will be written
    extra: Callable[[], None] | None = None  # more widgets
    _problem: str = ""
    _confirmed: Path | None = None
    _listing: tuple[Path | None, list[str]] = field(default_factory=lambda: (None, []))

    def draw(self) -> bool:
        imgui.set_next_item_width(-1)
        if imgui.is_window_appearing() or (
            self._problem and not imgui.is_any_item_active() and not imgui.is_any_mouse_down()
        ):
            imgui.set_keyboard_focus_here()
        self.name = imgui.input_text("##name", self.name, imgui.InputTextFlags_.auto_select_all)[1]
        picked = self._browse()
        if self.extra:
            self.extra()
        if self._problem:
            imgui.push_style_color(imgui.Col_.text, WARNING)
            imgui.text_wrapped(self._problem)
            imgui.pop_style_color()
        chosen = _buttons([self.title, "Cancel"])
        return chosen == "Cancel" or ((picked or chosen is not None) and self._finish())

    def _path(self) -> Path:
        return Path(os.path.expanduser(self.name.strip()))  # noqa: PTH111 (Path's raises for an unknown user)

    def _browse(self) -> bool:
        """True after a double click on a file."""
        path, picked = self._path(), False
        folder, leaf = (path, "") if os.path.isdir(path) else (path.parent, path.name)  # noqa: PTH112
        if self._listing[0] != folder:
            self._listing = folder, _listed(folder, self.suffixes)
        imgui.begin_child(
            "files", (0, min(170, imgui.get_io().display_size.y / 4)), imgui.ChildFlags_.frame_style
        )
        for entry in self._listing[1]:
            is_folder = entry.endswith("/")
            shown = f"{icons.ICON_FA_FOLDER if is_folder else icons.ICON_FA_FILE}  {entry}"
            if imgui.selectable(shown, entry == leaf, imgui.SelectableFlags_.allow_double_click)[0]:
                inner = Path(os.path.normpath(folder.absolute() / entry))
                self.name = str(inner / leaf if is_folder and self.replaces else inner)
                picked = not is_folder and imgui.is_mouse_double_clicked(0)
        imgui.end_child()
        return picked

    def _finish(self) -> bool:
        path = self._path()
        try:
            if not path.name or os.path.isdir(path):  # noqa: PTH112
                raise InputError("Give the name of a file.")
            path = path.with_suffix(self.suffixes[0]) if self.replaces and not path.suffix else path
            if self.replaces and os.path.lexists(path) and self._confirmed != path:
                self._confirmed = path
                raise InputError(f"{path.name} exists. {self.title} again to replace it.")
            self.accept(path)
        except InputError as error:
            self._problem = str(error)
            return False
        return True


def _listed(folder: Path, suffixes: Sequence[str]) -> list[str]:
    try:
        with os.scandir(folder) as entries:
            names = [entry.name + "/" * entry.is_dir() for entry in entries if not entry.name.startswith(".")]
    except (OSError, ValueError):
        return []
    names = [name for name in names if not suffixes or name.lower().endswith(("/", *suffixes))]
    names = [name for name in names if name.isprintable()]
    return ["../", *sorted(names, key=lambda name: (not name.endswith("/"), name.lower()))[:_MOST_FILES]]


def _buttons(names: Sequence[str]) -> str | None:
    imgui.spacing()
    chosen = None
    for index, name in enumerate(names):
        if index:
            imgui.same_line()
        imgui.push_style_color(
            imgui.Col_.button, imgui.get_style_color_vec4(imgui.Col_.button) if index else ACCENT
        )
        chosen = name if imgui.button(name, (max(imgui.calc_text_size(name).x + 20, 84), 0)) else chosen
        imgui.pop_style_color()
    if imgui.is_window_appearing():  # the key that opened the question does not answer it
        return None
    if any(imgui.is_key_pressed(key, False) for key in (imgui.Key.enter, imgui.Key.keypad_enter)):
        return names[0]
    return names[-1] if imgui.is_key_pressed(imgui.Key.escape, False) else chosen


class Dialogs:
    def __init__(self) -> None:
        self.current: Question | FileQuestion | None = None

    def draw(self) -> Callable[[], object] | None:
        """Return what an answer asks for, which the caller runs."""
        if (question := self.current) is None:
            return None
        size = imgui.get_io().display_size
        if not imgui.is_popup_open(question.title):
            imgui.open_popup(question.title)
        imgui.set_next_window_pos((size.x / 2, size.y / 2), imgui.Cond_.always, (0.5, 0.5))
        imgui.set_next_window_size((min(480, size.x - 16), 0))
        if not imgui.begin_popup_modal(
            question.title, None, imgui.WindowFlags_.no_resize | imgui.WindowFlags_.no_move
        )[0]:
            return None
        outcome = question.draw()
        if outcome:
            imgui.close_current_popup()
            self.current = None if self.current is question else self.current
        imgui.end_popup()
        return outcome if callable(outcome) else None
