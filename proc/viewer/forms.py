"""Panels, generated from the scene's tables: a new key or table appears here by itself."""

import re
import secrets
from typing import Any

from proc.render.stage import Shot
from proc.scene import Scene
from proc.scene.document import Keys
from proc.viewer import companions, widgets
from proc.viewer.groups import GROUND, NOT_PLACES
from proc.viewer.history import State
from proc.viewer.schema import Spec
from proc.viewer.starts import Starts
from proc.viewer.theme import MUTED
from proc.viewer.toolkit import icons, imgui

_LABEL_WIDTH = 112.0
_MOST_ROWS = 100  # of a list; the rest are for the file
_COLOUR_NAME = re.compile(r"colou?r|albedo|tint|material")


def title_of(name: str | int) -> str:
    return str(name).replace("_", " ").capitalize()


def label(name: str, help: str = "", *, given: bool = True) -> None:
    """Begin a row. Its widget fills the width, but for one button."""
    imgui.align_text_to_frame_padding()
    imgui.text_unformatted(name) if given else imgui.text_colored(MUTED, name)
    if help:
        tooltip(help)
    imgui.same_line(max(_LABEL_WIDTH, imgui.get_item_rect_max().x - imgui.get_window_pos().x + 6))
    imgui.set_next_item_width(-imgui.get_frame_height() - 3)


def tooltip(words: str) -> None:
    if imgui.begin_item_tooltip():
        imgui.push_text_wrap_pos(320)
        imgui.text_unformatted(words)
        imgui.pop_text_wrap_pos()
        imgui.end_tooltip()


def small_button(icon: str, help: str) -> bool:
    """At the end of a row."""
    side = imgui.get_frame_height()
    imgui.same_line(imgui.get_cursor_pos_x() + imgui.get_content_region_avail().x - side)
    imgui.push_style_color(imgui.Col_.button, (0, 0, 0, 0))
    imgui.push_style_color(imgui.Col_.text, MUTED)
    imgui.push_style_var_x(imgui.StyleVar_.frame_padding, 0)
    pressed = imgui.button(icon, (side, side))
    imgui.pop_style_var()
    imgui.pop_style_color(2)
    tooltip(help)
    return pressed


class Form:
    """Draws tables for one frame. Afterward `state` holds the edits, and `change` names the last."""

    def __init__(self, state: State, scene: Scene, shot: Shot) -> None:
        self.state, self.change = state, ""
        self.wants_points: Keys | None = None  # a list to which the user would add by clicking in the picture
        self.reveal: Keys = ()  # a table to unfold
        self._starts = Starts(state, scene, shot)
        self._metre = self._starts.reach / 2e3

    def put(self, path: Keys, value: Any) -> None:
        names = [str(key) for key in path if isinstance(key, str)]
        self.state = companions.put(self.state, path, value, self._starts)
        self.change = f"{'remove' if value is None else 'set'} {' '.join(names[-2:]).replace('_', ' ')}"

    def add(self, path: Keys, spec: Spec) -> None:
        """Add a table, or an entry to a list."""
        if spec.holds:
            path, spec = (*path, len(self.state.get(path, []))), spec.holds
        self.put(path, self._starts.at(path, spec))

    def table(self, path: Keys, spec: Spec) -> None:
        for name, part in spec.fields.items():
            imgui.push_id(name)
            self._key((*path, name), part)
            imgui.pop_id()

    def entries(self, path: Keys, spec: Spec) -> None:
        """Draw a list of tables."""
        assert spec.holds is not None
        listed = self.state.get(path, [])
        for index, entry in enumerate(listed[:_MOST_ROWS]):
            about = (
                entry.get("kind") or entry.get("name") or (f"{entry['time']} s" if "time" in entry else "")
            )
            if self.reveal[: len(path) + 1] == (*path, index):
                imgui.set_next_item_open(True)
                imgui.set_scroll_here_y(0.1)
            name = "Keyframe" if "time" in entry else title_of(path[-1])
            self._node((*path, index), spec.holds, f"{name} {index + 1}    {about}###{index}", removable=True)
        if len(listed) > _MOST_ROWS:
            imgui.text_disabled(f"and {len(listed) - _MOST_ROWS:,} more")

    def _node(self, path: Keys, spec: Spec, title: str, *, removable: bool) -> None:
        flags = imgui.TreeNodeFlags_
        is_open = imgui.tree_node_ex(
            title, flags.frame_padding | flags.span_avail_width | flags.allow_overlap
        )
        if spec.help:
            tooltip(spec.help)
        imgui.push_id(title)
        removes = removable and small_button(icons.ICON_FA_TRASH_CAN, "Remove")
        adds = (
            bool(spec.holds)
            and len(self.state.get(path, [])) < spec.most
            and small_button(icons.ICON_FA_PLUS, "Add")
        )
        imgui.pop_id()
        if is_open:
            if spec.kind == "table":
                self.table(path, spec)
            elif spec.holds and spec.holds.kind == "table":
                self.entries(path, spec)
            elif spec.holds:
                for index in range(min(len(self.state.get(path, [])), _MOST_ROWS)):
                    imgui.push_id(index)
                    self._key((*path, index), spec.holds)
                    imgui.pop_id()
            imgui.tree_pop()
        if removes:
            self.put(path, None)
        if adds:
            self.add(path, spec)

    def _key(self, path: Keys, either: Spec) -> None:
        given = self.state.get(path)
        if given is None and (path == GROUND or not companions.applies(self.state, path)):
            return None
        value = given
        if given is None:
            chosen = None if "keyframe" in path else self._starts.chosen(path)
            value = chosen if chosen is not None and either.takes(chosen) else either.default
        spec, name = either.member_for(value), path[-1]
        title = title_of(name) if isinstance(name, str) else str(name + 1)
        is_places = spec.holds and spec.holds.is_place and name not in NOT_PLACES
        if spec.kind == "table" and (value is not None or path[-1] == "options"):
            return self._node(path, spec, title, removable=given is not None and not spec.required)
        if spec.holds and not is_places and either.kind != "union" and isinstance(value or [], list):
            return self._node(path, spec, f"{title} ({len(value or [])})###list", removable=False)
        label(title, spec.help, given=given is not None)
        if is_places:
            if imgui.button(
                f"{len(value or []):,}    {icons.ICON_FA_PLUS}###add", (imgui.calc_item_width(), 0)
            ):
                self.wants_points = path
            tooltip("Add points by clicking in the picture")
            if isinstance(name, int) and small_button(icons.ICON_FA_TRASH_CAN, "Remove"):
                self.put(path, None)
            return None
        imgui.push_style_color(
            imgui.Col_.text, MUTED if given is None else imgui.get_style_color_vec4(imgui.Col_.text)
        )
        new = self._widget(path, spec, value)
        imgui.pop_style_color()
        if new is not None:
            self.put(path, None if new == "" else new)
        if name == "seed":
            if small_button(icons.ICON_FA_DICE, "Try another"):
                self.put(path, secrets.randbelow(10_000))
        elif (
            given is not None
            and not spec.required
            and small_button(icons.ICON_FA_XMARK, "Back to the default")
        ):
            self.put(path, None)

    def _widget(self, path: Keys, spec: Spec, value: Any) -> Any:
        is_text = spec.kind == "string" and not re.fullmatch(r"#[0-9a-fA-F]{6}", str(value))
        if is_text and (isinstance(value, str) or (value is None and not self._starts.at(path, spec))):
            return widgets.text(value or "", "none")
        if value is None and spec.kind != "any":
            words = "none" if spec.kind in ("table", "string") else "auto"
            pressed = imgui.button(words, (imgui.calc_item_width(), 0))
            tooltip("Click to set it")
            return self._starts.at(path, spec) if pressed else None
        match spec.kind if spec.takes(value) else "any":
            case "number" | "integer":
                return widgets.number(spec, value, self._metre)
            case "boolean":
                changed, new = imgui.checkbox("##", value)
                return new if changed else None
            case "choice":
                return widgets.choice(spec.choices, value)
            case "string":
                return widgets.colour(value)
            case "vector" if (spec.fewest, spec.low, spec.high) == (3, 0, 1) and _COLOUR_NAME.search(
                f"{path} {spec.help}"
            ):
                return widgets.colour(value)
            case "vector":
                return widgets.vector(spec, value, self._metre)
        return widgets.toml(None if value == {} else value)
