"""Rendered frames as PNG, JPEG or WebP."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from proc.errors import InputError
from proc.io.atomic import replacing

_JPEG = {"format": "JPEG", "quality": 93, "subsampling": 0}
_FORMATS: dict[str, dict[str, Any]] = {
    ".png": {"format": "PNG"},
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": {"format": "WEBP", "quality": 93},
}


def check_picture_name(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: a picture's name must end in one of {', '.join(_FORMATS)}.")


def write_picture(path: Path, image: NDArray[np.uint8]) -> None:
    """Write sRGB pixels of shape (rows, columns, 3), row 0 on top."""
    check_picture_name(path)
    with replacing(path) as file:
        Image.fromarray(image).save(file, **_FORMATS[path.suffix.lower()])
