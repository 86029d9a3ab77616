"""A picture that is read for its figure, not for heights."""

import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from proc.errors import InputError

MAX_PIXELS = 8192**2
_FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF", "PPM")


def read_figure(path: Path) -> NDArray[np.generic]:
    """Return the pixels as a viewer would show them, row 0 on top."""
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as picture:
            if picture.width * picture.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            upright = ImageOps.exif_transpose(picture) or picture
            return np.asarray(upright if upright.mode.startswith(("I", "F")) else upright.convert("RGBA"))
    except Image.DecompressionBombError:
        raise InputError(f"{path}: the picture has more than the limit of {MAX_PIXELS:,} pixels.") from None
    except UnidentifiedImageError:
        raise InputError(f"{path}: this is not a picture in {', '.join(_FORMATS)}.") from None
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError(
            f"{path}: cannot read the picture ({getattr(error, 'strerror', None) or error})."
        ) from None
