"""Pictures as PNG, JPEG or WebP."""

from pathlib import Path
from typing import Any

from numpy.typing import NDArray
from PIL import Image

from proc.io.atomic import replacing

_JPEG = {"format": "JPEG", "quality": 93, "subsampling": 0}
_FORMATS: dict[str, dict[str, Any]] = {
    ".png": {"format": "PNG"},
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": {"format": "WEBP", "quality": 93},
}
SUFFIXES = tuple(_FORMATS)


def write_picture(path: Path, image: NDArray[Any]) -> None:
    """Write uint8 pixels of shape (rows, columns, 3), row 0 on top. A PNG may also be RGBA or grey."""
    with replacing(path) as file:
        Image.fromarray(image).save(file, **_FORMATS[path.suffix.lower()])
