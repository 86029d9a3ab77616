"""Pictures as PNG, JPEG or WebP."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from numpy.typing import NDArray
from PIL import Image

from proc.io import rows
from proc.io.atomic import replacing

_FORMATS: dict[str, dict[str, Any]] = {
    ".png": {"format": "PNG"},
    ".jpg": rows.JPEG,
    ".jpeg": rows.JPEG,
    ".webp": {"format": "WEBP", "quality": 93},
}
SUFFIXES = tuple(_FORMATS)
MAX_WEBP_SIDE = 16_383
MAX_WEBP_PIXELS = 8192**2  # its encoder takes the whole picture, and holds it several times over

_IN_STRIPS = {".png": rows.png, ".jpg": rows.jpeg, ".jpeg": rows.jpeg}


def write_strips(path: Path, size: tuple[int, int], strips: Iterable[NDArray[Any]]) -> None:
    """Write uint8 strips of shape (rows, columns, 3), from the top."""
    with replacing(path) as file:
        if write := _IN_STRIPS.get(path.suffix.lower()):
            write(file, size, strips)
            return
        whole, top = Image.new("RGB", size), 0
        for strip in strips:
            whole.paste(Image.fromarray(strip), (0, top))
            top += len(strip)
        whole.save(file, **_FORMATS[path.suffix.lower()])


def write_picture(path: Path, image: NDArray[Any]) -> None:
    """Write uint8 pixels of shape (rows, columns, 3), row 0 on top. A PNG may also be RGBA or grey."""
    with replacing(path) as file:
        Image.fromarray(image).save(file, **_FORMATS[path.suffix.lower()])
