"""OpenVDB out: one sparse float grid, a fog volume called "density".

The library has no maintained wheel, so this writes version 224 of its format: a root with one node
of 32^3 children, each of 16^3 leaves, each of 8^3 voxels. In every node z runs fastest.
"""

import struct
import uuid
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.io.atomic import replacing

_MAGIC, _FILE_VERSION, _LIBRARY_VERSION = 0x56444220, 224, (10, 0)
_ZIP, _ACTIVE_ONLY = 1, 2
_LEAF, _LOWER, _UPPER = 8, 16, 32  # children a side
_NAME = "density"


def write_vdb(path: Path, density: NDArray[np.float32], first: Sequence[float], voxel: float) -> None:
    """Write voxels indexed [z, y, x], at most 4096 a side. `first` is the centre of the first one."""
    by_x = density.T
    tree, leaves = _tree(by_x)
    filled = [np.flatnonzero(by_x.any(axis=others)) for others in ((1, 2), (0, 2), (0, 1))]
    count = int(np.count_nonzero(density))
    notes = {
        "class": ("string", b"fog volume"),
        "file_bbox_max": ("vec3i", struct.pack("<3i", *(axis.max(initial=0) for axis in filled))),
        "file_bbox_min": ("vec3i", struct.pack("<3i", *(axis[0] if count else 0 for axis in filled))),
        "file_compression": ("string", b"zip + active values"),
        "file_voxel_count": ("int64", struct.pack("<q", count)),
        "name": ("string", _NAME.encode()),
    }
    # After the translation: the scale, the voxel, and three inverses that the library keeps ready.
    scales = np.repeat([voxel, voxel, 1 / voxel, 1 / voxel**2, 0.5 / voxel], 3)
    grid = struct.pack("<II", _ZIP | _ACTIVE_ONLY, len(notes))
    grid += b"".join(_text(name) + _text(kind) + _sized(value) for name, (kind, value) in notes.items())
    grid += _text("UniformScaleTranslateMap") + struct.pack("<18d", *first, *scales) + tree

    identity = uuid.uuid5(
        uuid.NAMESPACE_OID, f"{zlib.crc32(grid)} {zlib.crc32(leaves)}"
    )  # the same each time
    head = struct.pack("<qIII?", _MAGIC, _FILE_VERSION, *_LIBRARY_VERSION, True) + str(identity).encode()
    head += struct.pack("<II", 0, 1) + _text(_NAME) + _text("Tree_float_5_4_3") + _text("")
    start = len(head) + 24
    with replacing(path) as file:
        file.write(head + struct.pack("<3q", start, start + len(grid), start + len(grid) + len(leaves)))
        file.write(grid)
        file.write(leaves)


def _tree(voxels: NDArray[np.float32]) -> tuple[bytes, bytes]:
    """Return the topology, and the values of the leaves in the same order."""
    span = _LEAF * _LOWER
    upper, lowers, values = np.zeros((_UPPER,) * 3, bool), [], []
    for x, y, z in np.ndindex(*(-(-side // span) for side in voxels.shape)):
        block = voxels[x * span : (x + 1) * span, y * span : (y + 1) * span, z * span : (z + 1) * span]
        if not block.any():
            continue
        block = np.pad(block, [(0, span - side) for side in block.shape])
        leaves = block.reshape((_LOWER, _LEAF) * 3).transpose(0, 2, 4, 1, 3, 5).reshape(_LOWER**3, -1)
        present = np.count_nonzero(leaves, axis=1) > 0
        upper[x, y, z] = True
        lowers.append(_node(present) + _mask(leaves[present] != 0))
        values += [_mask(leaf != 0) + _values(leaf[leaf != 0]) for leaf in leaves[present]]
    root = struct.pack("<IfII", 1, 0.0, 0, bool(lowers))  # one buffer, the background, tiles, children
    return root + (bytes(12) + _node(upper) + b"".join(lowers) if lowers else b""), b"".join(values)


def _node(children: NDArray[np.bool_]) -> bytes:
    """An inner node, with no active tiles."""
    return _mask(children) + bytes(children.size // 8) + _values(np.empty(0))


def _mask(flags: NDArray[np.bool_]) -> bytes:
    return np.packbits(flags, axis=None, bitorder="little").tobytes()


def _values(active: NDArray[Any]) -> bytes:
    """The first byte says that all others are background. A negative length marks bytes left plain."""
    plain = active.astype("<f4").tobytes()
    zipped = zlib.compress(plain, 1)
    length, content = (len(zipped), zipped) if len(zipped) < len(plain) else (-len(plain), plain)
    return struct.pack("<Bq", 0, length) + content


def _sized(content: bytes) -> bytes:
    return struct.pack("<I", len(content)) + content


def _text(text: str) -> bytes:
    return _sized(text.encode())
