"""Noise textures as pictures, atlases of slices, arrays and volumes."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from proc.errors import InputError
from proc.export.delivery import Delivery, delivering
from proc.io.atomic import replacing
from proc.io.exr import write_exr
from proc.io.npy import write_array
from proc.io.picture import write_picture
from proc.io.raw import write_raw
from proc.io.vdb import write_vdb
from proc.noise.texture import Texture

#: The bits that each format can have, the usual first.
_BITS = {
    ".png": (16, 8),
    ".tif": (32, 16, 8),
    ".tiff": (32, 16, 8),
    ".exr": (32,),
    ".npy": (64,),
    ".raw": (16, 8, 32),
    ".r8": (8,),
    ".r16": (16,),
    ".r32": (32,),
    ".vdb": (32,),
}
_FLAT = (".png", ".exr")  # in 3D, these get an atlas of slices
_TYPES = {8: np.uint8, 16: np.uint16, 32: np.float32, 64: np.float64}


def export_texture(texture: Texture, output: Path, bits: int | None, stretch: bool) -> list[str]:
    """Write a texture and its manifest, and return what to tell the user."""
    suffix = output.suffix.lower()
    bits = _checked_bits(output, len(texture.size), bits, stretch)
    if suffix in _FLAT and len(texture.size) == 3:
        _check_atlas(*texture.size)
    with delivering(output, "texture") as delivery:
        values = texture.values()
        low, high = float(values.min()), float(values.max())
        white = 2**bits - 1 if bits <= 16 else 1
        offset, scale = (low, (high - low) / white) if stretch else (0.0, 1.0)
        values -= offset
        values /= scale
        stored = (np.rint(values, out=values) if bits <= 16 else values).astype(_TYPES[bits], copy=False)
        delivery.facts |= {"noise": texture.kind, "seed": texture.seed, "size": texture.size}
        delivery.facts |= {"tiles": texture.tile, "bits": bits, "offset": offset, "scale": scale}
        delivery.lines.append(
            f"{' x '.join(map(str, texture.size))} of {bits} bits{', tileable' * texture.tile}. "
            f"The noise runs from {low:.4g} to {high:.4g}{f', stored as 0 to {white}' * stretch}."
        )
        _write(delivery, suffix, stored)
    return delivery.lines


def _checked_bits(output: Path, dim: int, bits: int | None, stretch: bool) -> int:
    suffix = output.suffix.lower()
    if suffix not in _BITS:
        raise InputError(f"{output}: a texture's name must end in one of {', '.join(_BITS)}.")
    if suffix == ".vdb" and dim != 3:
        raise InputError(f"{output}: a volume is 3D. Give a --size such as 128x128x128.")
    allowed = _BITS[suffix]
    if bits is None:
        bits = 8 if dim == 3 and allowed[0] == 16 and 8 in allowed else allowed[0]
    if bits not in allowed:
        raise InputError(f"{output}: --bits must be {' or '.join(map(str, sorted(allowed)))} for {suffix}.")
    if bits <= 16 and not stretch:
        raise InputError(f"{output}: --no-stretch needs floats, as in .exr, .tif, .npy or .r32.")
    return bits


def _write(delivery: Delivery, suffix: str, stored: NDArray[Any]) -> None:
    path = delivery.output
    if suffix == ".npy":
        write_array(path, (*stored.shape, 1), [stored])
    elif suffix in (".tif", ".tiff"):
        _write_pages(path, stored.reshape(-1, *stored.shape[-2:]))
    elif suffix in _FLAT:
        if stored.ndim == 3:
            stored = _as_atlas(delivery, stored)
        (write_picture if suffix == ".png" else write_exr)(path, stored)
    elif suffix == ".vdb":
        voxel = 1 / max(stored.shape)
        write_vdb(path, stored[:, ::-1], [voxel / 2] * 3, voxel)
        delivery.lines.append('The grid "density" is one unit long.')
    elif stored.ndim == 3:
        write_raw(path, stored[:, ::-1])
        delivery.lines.append("East runs fastest, then north, then up.")
    else:
        write_raw(path, stored)


def _check_atlas(width: int, height: int, slices: int) -> None:
    from proc.export.volumes import MAX_ATLAS_SIDE  # late: it loads the renderer

    if (MAX_ATLAS_SIDE // width) * (MAX_ATLAS_SIDE // height) < slices:
        raise InputError(f"An atlas is at most {MAX_ATLAS_SIDE:,} pixels a side. Choose a smaller --size.")


def _as_atlas(delivery: Delivery, stored: NDArray[Any]) -> NDArray[Any]:
    from proc.export.volumes import _atlas

    atlas, columns, rows = _atlas(stored[:, ::-1])
    delivery.facts["atlas"] = {"columns": columns, "rows": rows}
    delivery.lines.append(f"The atlas has {columns} columns and {rows} rows; the lowest slice is top left.")
    return atlas


def _write_pages(path: Path, pages: NDArray[Any]) -> None:
    first, *others = map(Image.fromarray, pages)
    content = io.BytesIO()  # Pillow reads back as it writes several pages
    first.save(content, "TIFF", save_all=True, append_images=others)
    with replacing(path) as file:
        file.write(content.getbuffer())
