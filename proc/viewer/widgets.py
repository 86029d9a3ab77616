"""A widget for each kind of value. Each returns the new value, or None while there is none."""

import logging
import math
import tomllib
from typing import Any

from proc.scene.rewriting import spelt
from proc.viewer.groups import tidy
from proc.viewer.schema import Spec
from proc.viewer.toolkit import imgui

_SLIDER_SPAN = 400.0  # wider limits are a guard, not a range to slide over
_FLOAT32_EXACT = 1e5  # ImGui drags in float32, which would spoil a map coordinate
_TURN = 720.0  # the limit of an angle

_typed: dict[int, str] = {}  # the text of the field that is being typed in, by its id


def number(spec: Spec, value: float, metre: float) -> float | None:
    """`metre` is how far a length should change for a pixel of dragging."""
    whole = spec.kind == "integer"
    new: float
    low, high = (0.0, 360.0) if spec.high == _TURN else (spec.low, spec.high)
    speed = metre if abs(spec.low) >= 1e6 else max(abs(value), 1e-3) / 150
    if abs(value) > _FLOAT32_EXACT:
        typed = toml(value)
        return _within(spec, typed) if spec.takes(typed) else None
    if whole and high - low <= _SLIDER_SPAN:
        changed, new = imgui.slider_int("##", int(value), int(low), int(high))
    elif whole:
        changed, new = imgui.drag_int("##", int(value), max(speed, 0.1))
    elif high - low <= _SLIDER_SPAN:
        is_ratio = low >= 0 and isinstance(spec.default, int | float) and 0 < 8 * spec.default < high
        flags = imgui.SliderFlags_.logarithmic * is_ratio
        decimals = 2 if is_ratio or high - low < 20 else 1
        changed, new = imgui.slider_float("##", value, low, high, f"%.{decimals}f", flags)
    else:
        changed, new = imgui.drag_float("##", value, speed, 0, 0, "%.6g")
        if changed and not imgui.get_io().want_text_input:
            new = tidy(new, speed)
    if not changed or not math.isfinite(new):
        return None
    return _within(spec, new if whole else _plain(float(f"{new:.7g}")))


def _plain(value: float) -> float:
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _within(spec: Spec, value: Any) -> float:
    held = min(max(value, spec.low), spec.high)
    return int(held) if spec.kind == "integer" else held


def vector(spec: Spec, value: list[float], metre: float, *, locked: int = 0) -> list[float] | None:
    """The first `locked` parts cannot be changed."""
    result = None
    imgui.begin_group()
    width = (imgui.calc_item_width() - 3 * (len(value) - 1)) / len(value)
    imgui.push_style_var_x(imgui.StyleVar_.frame_padding, 2)
    for index, part in enumerate(value):
        imgui.push_id(index)
        if index:
            imgui.same_line(0, 3)
        imgui.set_next_item_width(width)
        imgui.begin_disabled(index < locked)
        if (new := number(spec.parts[0], part, metre)) is not None:
            result = [*value[:index], new, *value[index + 1 :]]
        imgui.end_disabled()
        imgui.pop_id()
    imgui.pop_style_var()
    imgui.end_group()
    return result


def colour(value: Any) -> Any:
    """For "#rrggbb", or three numbers from 0 to 1."""
    is_text = isinstance(value, str)
    parts = [byte / 255 for byte in bytes.fromhex(value[1:])] if is_text else [float(part) for part in value]
    changed, new = imgui.color_edit3("##", parts, imgui.ColorEditFlags_.display_hex)
    if not changed:
        return None
    new = [min(max(part, 0.0), 1.0) for part in new]
    return (
        "#" + bytes(round(255 * part) for part in new).hex() if is_text else [round(part, 3) for part in new]
    )


def choice(choices: tuple[Any, ...], value: Any) -> Any:
    result = None
    if imgui.begin_combo("##", str(value), imgui.ComboFlags_.height_large):
        for option in choices:
            if imgui.selectable(str(option), option == value)[0]:
                result = option
        imgui.end_combo()
    return result


def text(value: str, hint: str = "") -> str | None:
    """It counts once the typing has ended."""
    own = imgui.get_id("##")
    changed, typed = imgui.input_text_with_hint("##", hint, _typed.get(own, value))
    if changed:
        _typed[own] = typed
    if imgui.is_item_active():
        return None
    typed = _typed.pop(own, value)
    return None if typed == value else typed


def toml(value: Any, hint: str = "") -> Any:
    """Any value, typed as the file would have it. Empty text gives the empty string."""
    typed = text("" if value is None else spelt(value), hint)
    if typed is None or not typed.strip():
        return typed and ""
    try:
        return tomllib.loads(f"value = {typed}")["value"]
    except (ValueError, RecursionError):
        logging.getLogger("proc").warning(
            '%s is no TOML value, such as 2, [1, 2], "text" or { a = 1 }.', typed[:60]
        )
        return None
