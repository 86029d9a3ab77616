"""Text over the picture."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import moderngl
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from proc.gl.context import Context
from proc.gl.textures import texture

Rows = Sequence[tuple[str, str]]

_TEXT, _LINE, _MARGIN, _GAP = 13, 18, 8, 14  # pixels, at a scale of 1


class Panel:
    """Rows of a label and its text, on a dark card in a corner."""

    def __init__(self, context: Context, *, top: bool) -> None:
        self._context, self._top = context, top
        self._texture: Any = None
        self._shows: tuple[Rows, float] | None = None

    def draw(self, rows: Rows, size: tuple[int, int], scale: float) -> None:
        if self._shows != (rows, scale):
            if self._texture:
                self._texture.release()
            card = _card(rows, scale)
            self._texture = texture(self._context.gl, card.size, 4, np.asarray(card)[::-1], dtype="f1")
            self._shows = (rows, scale)
        (width, height), margin = self._texture.size, round(_MARGIN * scale)
        corner = (margin, size[1] - height - margin if self._top else margin)
        with self._context.blending(
            moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ZERO, moderngl.ONE
        ):
            inputs = {"picture": self._texture, "corner": corner}
            self._context.program("passes/copy.frag").draw(
                self._context.gl.screen, inputs, (*corner, width, height)
            )


@cache
def _font(scale: float) -> Any:
    return ImageFont.load_default(round(_TEXT * scale))


def _card(rows: Rows, scale: float) -> Image.Image:
    font, margin, line = _font(scale), round(_MARGIN * scale), round(_LINE * scale)
    column = margin + round(max(font.getlength(label) for label, _ in rows) + _GAP * scale)
    width = column + round(max(font.getlength(text) for _, text in rows)) + margin
    card = Image.new("RGBA", (width, line * len(rows) + margin), (12, 16, 22, 165))
    pen = ImageDraw.Draw(card)
    for index, (label, text) in enumerate(rows):
        pen.text((margin, margin / 2 + index * line), label, "white", font)
        pen.text((column, margin / 2 + index * line), text, (200, 210, 220), font)
    return card
