"""A finished frame, and the files that hold one. A large frame comes as strips, each a Frame."""

import io
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from proc.errors import InputError
from proc.io import picture, rows
from proc.io.atomic import replacing

SUFFIXES = (*picture.SUFFIXES, ".exr", ".hdr")
_ARRAYS = ("image", "radiance", "depth", "cloud_alpha")


@dataclass(frozen=True)
class Frame:
    """Arrays of (rows, columns), with row 0 on top."""

    #: sRGB, as (rows, columns, 3) of uint8.
    image: NDArray[np.uint8]
    #: Linear RGB before exposure, per steradian, for a sun of unit irradiance above the air.
    radiance: NDArray[np.float32]
    #: Metres along the ray through each pixel's centre to terrain or water; inf for sky.
    depth: NDArray[np.float32]
    #: The share of each pixel that cloud covers.
    cloud_alpha: NDArray[np.float32]
    #: The factors on the red, green and blue of `radiance` that come before the tone curve.
    exposure: tuple[float, float, float] = (1.0, 1.0, 1.0)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `image` as .png, .jpg or .webp, or exposed radiance as .hdr or, with the rest, as .exr."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"save takes a path, not {path!r}.")
        size = self.image.shape[1], self.image.shape[0]
        check_name(Path(path), size)
        write(Path(path), size, [self])

    def _repr_png_(self) -> bytes:
        """Jupyter shows this."""
        file = io.BytesIO()
        Image.fromarray(self.image).save(file, "PNG")
        return file.getvalue()


def joined(parts: Iterable[Frame], length: int, axis: int) -> Frame:
    """Put parts one below the other (axis 0) or side by side (1), holding only one of them at a time."""
    whole, start = None, 0
    for part in parts:
        end = start + part.depth.shape[axis]
        if end - start == length:
            return part
        if whole is None:
            arrays = (getattr(part, name) for name in _ARRAYS)
            image, radiance, depth, cloud = (
                np.empty((*array.shape[:axis], length, *array.shape[axis + 1 :]), array.dtype)
                for array in arrays
            )
            whole = Frame(image, radiance, depth, cloud, part.exposure)
        for name in _ARRAYS:
            getattr(whole, name).swapaxes(0, axis)[start:end] = getattr(part, name).swapaxes(0, axis)
        start = end
    assert whole is not None
    return whole


def check_name(path: Path, size: tuple[int, int], suffixes: Sequence[str] = SUFFIXES) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}.")
    if path.suffix.lower() == ".webp" and max(size) > picture.MAX_WEBP_SIDE:
        raise InputError(f"{path}: a WebP has at most {picture.MAX_WEBP_SIDE:,} pixels a side.")
    if path.suffix.lower() == ".webp" and size[0] * size[1] > picture.MAX_WEBP_PIXELS:
        raise InputError(f"{path}: a WebP may have {picture.MAX_WEBP_PIXELS:,} pixels. Try .png or .jpg.")


def write(path: Path, size: tuple[int, int], strips: Iterable[Frame]) -> None:
    """Write the strips of one frame, from the top."""
    suffix, strips = path.suffix.lower(), iter(strips)
    if suffix in picture.SUFFIXES:
        picture.write_strips(path, size, (strip.image for strip in strips))
        return
    first = next(strips)
    strips, exposure = chain(iter([first]), strips), first.exposure
    del first  # or a strip's worth of memory would be held to the end
    with replacing(path) as file:
        if suffix == ".hdr":
            rows.hdr(file, size, (strip.radiance * np.array(exposure, np.float32) for strip in strips))
        else:
            rows.exr(file, size, map(_planes, strips), exposure)


def _planes(strip: Frame) -> rows.Planes:
    """Cloud is not "A", which would make the sky transparent in every viewer."""
    colours = {name: strip.radiance[..., k] * np.float32(strip.exposure[k]) for k, name in enumerate("RGB")}
    return {**colours, "Z": strip.depth, "cloud_alpha": strip.cloud_alpha}
