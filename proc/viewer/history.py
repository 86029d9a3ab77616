"""What is being edited, and the steps that led there."""

from dataclasses import dataclass
from typing import Any

from proc.scene.document import Document, Keys
from proc.viewer.survey import Survey

_MAX_STEPS = 1000
_MAX_BYTES = 2**29  # of the surveys that the steps hold


@dataclass(frozen=True, eq=False)
class State:
    """Never changed in place, so that states share all that an edit leaves alone."""

    document: Document
    survey: Survey | None = None  # stands in for terrain.source once its data have been edited

    def get(self, path: Keys, default: Any = None) -> Any:
        value: Any = self.document.keys
        try:
            for key in path:
                value = value[key]
        except (KeyError, IndexError, TypeError):
            return default
        return value

    def put(self, path: Keys, value: Any) -> "State":
        """Set a key or, with None, remove it. An index past the end of a list appends."""
        keys = _with(self.document.keys, path, value)
        after = State(self.document.edited(keys))
        same_data = all(
            self.get(key) == after.get(key) for key in (("terrain", "source"), ("terrain", "read"))
        )
        return State(after.document, self.survey if same_data else None)

    def same_as(self, other: "State") -> bool:
        return self.survey is other.survey and self.document.keys == other.document.keys


def _with(holder: Any, path: Keys, value: Any) -> Any:
    key, rest = path[0], path[1:]
    if isinstance(key, int):
        entries = holder if isinstance(holder, list) else []
        inner = _with(entries[key] if key < len(entries) else None, rest, value) if rest else value
        return [*entries[:key], *([] if inner is None else [inner]), *entries[key + 1 :]]
    table = dict(holder) if isinstance(holder, dict) else {}
    table[key] = _with(table.get(key), rest, value) if rest else value
    if table[key] is None or (rest and table[key] == []):
        del table[key]
    return table


class History:
    """Changes add up to one step until `seal`, so that a whole drag is undone at once."""

    def __init__(self, state: State) -> None:
        self._steps, self._at, self._open = [(state, "")], 0, False

    @property
    def state(self) -> State:
        return self._steps[self._at][0]

    @property
    def undoable(self) -> str:
        """The name of the step that `undo` would take back; empty if there is none."""
        return self._steps[self._at][1] if self._at else ""

    @property
    def redoable(self) -> str:
        return self._steps[self._at + 1][1] if self._at + 1 < len(self._steps) else ""

    def change(self, state: State, name: str) -> None:
        if state.same_as(self.state):
            return
        if self._open:
            self._steps[self._at] = (state, self.undoable)
            return
        self._steps[self._at + 1 :] = [(state, name)]
        size = state.survey.rows.nbytes if state.survey else 1
        del self._steps[: -max(min(_MAX_STEPS, _MAX_BYTES // size), 2)]
        self._at, self._open = len(self._steps) - 1, True

    def seal(self) -> None:
        self._open = False

    def cancel(self) -> None:
        """Forget the changes since the last seal."""
        if self._open:
            self.undo()
            self._steps.pop()

    def undo(self) -> None:
        self._at, self._open = max(self._at - 1, 0), False

    def redo(self) -> None:
        self._at, self._open = min(self._at + 1, len(self._steps) - 1), False
