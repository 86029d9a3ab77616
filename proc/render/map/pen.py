"""Text and smooth shapes on a page."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from proc.checks import Floats

Colour = tuple[int, int, int]
Place = Sequence[float] | Floats

PAPER, INK, FAINT = (250, 248, 243), (38, 42, 50), (104, 108, 116)

_FINE = 3  # times the size at which text and shapes are drawn, to be smooth when reduced
_WIDER_FONTS = ("DejaVuSans.ttf", "Arial Unicode.ttf", "arial.ttf")


@lru_cache(maxsize=16)
def _font(pixels: float, plain: bool) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """Pillow's own font is the same everywhere, but has little beyond ASCII."""
    for name in () if plain else _WIDER_FONTS:
        with suppress(OSError):
            return ImageFont.truetype(name, pixels)
    return ImageFont.load_default(pixels)


class Pen:
    """Places are in pixels; sizes are in points, of which `point` is one in pixels."""

    def __init__(self, page: Image.Image, point: float) -> None:
        self.page, self.point = page, point

    def width(self, text: str, size: float) -> float:
        return self._font(text, size).getlength(text) / _FINE

    def text(
        self,
        text: str,
        at: Place,
        size: float,
        colour: Colour = INK,
        *,
        align: float = 0.0,
        angle: float = 0.0,
        halo: bool = False,
    ) -> None:
        """`at` is halfway up the text, and the share `align` along it."""
        half = math.ceil(self.width(text, size) * max(align, 1 - align) + size * self.point)
        high = half if angle else math.ceil(size * self.point)
        corner = round(at[0]) - half, round(at[1]) - high
        centre = _FINE * (at[0] - corner[0]), _FINE * (at[1] - corner[1])
        mask = Image.new("L", (2 * _FINE * half, 2 * _FINE * high))
        start = (
            centre[0] - align * _FINE * self.width(text, size),
            centre[1] + 0.36 * _FINE * size * self.point,
        )
        ImageDraw.Draw(mask).text(
            start, text, 255, self._font(text, size), "ls", stroke_width=0.22 * self.point
        )
        mask = (mask.rotate(angle, Image.Resampling.BICUBIC, center=centre) if angle else mask).reduce(_FINE)
        if halo:
            glow = mask.filter(ImageFilter.GaussianBlur(1.3 * self.point))
            self.page.paste(PAPER, corner, glow.point(lambda cover: min(5 * cover, 195)))
        self.page.paste(colour, corner, mask)

    def wrapped(self, text: str, size: float, width: float, most: int) -> list[str]:
        """Break between words, or within one that is too long, into `most` lines or fewer."""
        lines, rest = list[str](), " ".join(text.split())
        while rest and len(lines) < most:
            fits = next((k for k in range(len(rest), 1, -1) if self.width(rest[:k], size) <= width), 1)
            cut = rest.rfind(" ", 0, fits + 1) if fits < len(rest) and " " in rest[: fits + 1] else fits
            lines.append(rest[:cut])
            rest = rest[cut:].strip()
        return [*lines[:-1], lines[-1][:-2] + "..."] if rest else lines

    def box(self, left: float, top: float, right: float, bottom: float, colour: Colour = INK) -> None:
        """On whole pixels and at least one thick, so that rules are crisp."""
        x, y = round(left), round(top)
        self.page.paste(colour, (x, y, max(round(right), x + 1), max(round(bottom), y + 1)))

    def outline(self, left: float, top: float, right: float, bottom: float) -> None:
        """Just outside the box."""
        thick = max(round(0.8 * self.point), 1)
        corners = round(left) - thick, round(top) - thick, round(right) + thick - 1, round(bottom) + thick - 1
        ImageDraw.Draw(self.page).rectangle(corners, outline=INK, width=thick)

    def polygon(self, at: Place, offsets: Sequence[Place], colour: Colour = INK) -> None:
        corners = np.add(at, self.point * np.array(offsets))
        low = np.floor(corners.min(axis=0)).astype(int)
        width, height = (_FINE * (np.ceil(corners.max(axis=0)).astype(int) - low + 1)).tolist()
        mask = Image.new("L", (width, height))
        ImageDraw.Draw(mask).polygon((_FINE * (corners - low)).ravel().tolist(), 255)
        self.page.paste(colour, (int(low[0]), int(low[1])), mask.reduce(_FINE))

    def _font(self, text: str, size: float) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
        return _font(_FINE * size * self.point, text.replace("°", "").isascii())
