"""What floats over the picture: errors, notices, the legend of a debug view, and the keys."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

from proc.viewer.overlays import Overlays
from proc.viewer.theme import CARD, ERROR_CARD, WARNING, Colour, packed
from proc.viewer.toolkit import imgui

Box = tuple[float, float, float, float]  # left, top, width, height

_HELP = (
    ("Drag", "orbit; after F, turn the head"),
    ("Right or Shift drag", "pan"),
    ("Wheel", "zoom"),
    ("Double click", "orbit around that spot"),
    ("W A S D, Q E", "fly (Shift: faster)"),
    ("Arrows, Ctrl drag", "move the sun"),
    ("Space, K, R", "play, add a keyframe, reset"),
    ("Drag a point", "move it (Shift: level, Ctrl: upright)"),
    ("Ctrl wheel, Delete", "resize it, delete it"),
    ("1 2 3 4", "move, add ground, add to cloud, new cloud"),
    ("Ctrl Z, Y, S, R", "undo, redo, save, render"),
    ("V, Tab, H", "hide points, panels, this"),
    ("P", "screenshot"),
    ("Esc", "back out, then quit"),
)
_MARGIN = 10.0
_ERROR_LINES = 8
_RAMP_WIDTH = 230.0


@contextmanager
def _card(
    name: str, box: Box, corner: tuple[float, float], colour: Colour = CARD, *, inputs: bool = False
) -> Iterator[None]:
    left, top, width, height = box
    at = (
        left + _MARGIN + corner[0] * (width - 2 * _MARGIN),
        top + _MARGIN + corner[1] * (height - 2 * _MARGIN),
    )
    imgui.set_next_window_pos(at, imgui.Cond_.always, corner)
    imgui.push_style_color(imgui.Col_.window_bg, colour)
    imgui.push_style_var(imgui.StyleVar_.window_rounding, 6.0)
    flags = imgui.WindowFlags_
    always = flags.no_decoration | flags.always_auto_resize | flags.no_move | flags.no_focus_on_appearing
    imgui.begin(name, None, always | flags.no_inputs * (not inputs))
    imgui.push_text_wrap_pos(max(min(width - 4 * _MARGIN, 760), 50))
    yield
    imgui.pop_text_wrap_pos()
    imgui.end()
    imgui.pop_style_var()
    imgui.pop_style_color()


def errors(box: Box, messages: Sequence[str]) -> None:
    if lines := [line for message in messages for line in message.splitlines()[:_ERROR_LINES]]:
        with _card("errors", box, (0.5, 0), ERROR_CARD):
            imgui.text_unformatted(_printable("\n".join(lines)))


def notices(box: Box, recent: Sequence[tuple[str, bool]]) -> None:
    if recent:
        with _card("notices", box, (0, 1)):
            for words, warns in recent:
                imgui.push_style_color(
                    imgui.Col_.text, WARNING if warns else imgui.get_style_color_vec4(imgui.Col_.text)
                )
                imgui.text_unformatted(_printable(words[:400]))
                imgui.pop_style_color()


def _printable(words: str) -> str:
    return words.encode(errors="replace").decode()  # a file's name may hold bytes that are no text


def keys(box: Box) -> None:
    with _card("keys", box, (0, 0)):
        for key, words in _HELP:
            imgui.text_unformatted(key)
            imgui.same_line(140)
            imgui.text_disabled(words)


def legend(box: Box, overlays: Overlays) -> None:
    if overlays.view == "picture":
        return
    with _card("legend", box, (1, 1), inputs=True):
        sheets = overlays.sheets
        if overlays.view == "steps":
            imgui.text_unformatted("Steps of each ray: blue is 10, green 40 and red 160")
        elif sheets is None:
            imgui.text_unformatted(overlays.problem or "Fitting...")
        else:
            if overlays.view == "layers":
                imgui.text_unformatted("What one layer adds to the heights")
                imgui.set_next_item_width(_RAMP_WIDTH)
                count = len(sheets.grids)
                overlays.layer = max(
                    imgui.slider_int("##layer", overlays.index + 1, 1, count, f"Layer %d of {count}")[1] - 1,
                    0,
                )
            else:
                imgui.text_unformatted("Kriging's standard deviation")
            _ramp(overlays.ramp, *sheets.limits[overlays.index])


def _ramp(colours: Sequence[tuple[int, int, int]], low: float, high: float) -> None:
    start, pen, step = (
        imgui.get_cursor_screen_pos(),
        imgui.get_window_draw_list(),
        _RAMP_WIDTH / (len(colours) - 1),
    )
    for index, (left, right) in enumerate(
        pairwise(packed(*(part / 255 for part in each)) for each in colours)
    ):
        x = start.x + index * step
        pen.add_rect_filled_multi_color((x, start.y), (x + step, start.y + 10), left, right, right, left)
    imgui.dummy((_RAMP_WIDTH, 10))
    imgui.text_disabled(f"{low:,.4g} m")
    imgui.same_line(
        _RAMP_WIDTH + imgui.get_style().window_padding.x - imgui.calc_text_size(f"{high:,.4g} m").x
    )
    imgui.text_disabled(f"{high:,.4g} m")
