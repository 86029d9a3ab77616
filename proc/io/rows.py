"""PNG, OpenEXR and Radiance HDR, written a strip at a time so that no whole picture is in memory.

Their libraries want all of it at once, which at 16,384 pixels a side is 5 GB of floats.
"""

import struct
import zlib
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

Planes = Mapping[str, NDArray[np.float32]]

_EXR_FLOAT, _EXR_ZIPS = 2, 2
_HDR_PACKED_WIDTHS = range(8, 0x8000)
_HDR_RUN = 128


def png(file: BinaryIO, size: tuple[int, int], strips: Iterable[NDArray[np.uint8]]) -> None:
    """Write sRGB strips of shape (rows, columns, 3), from the top."""

    def chunk(kind: bytes, data: bytes) -> None:
        file.write(struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data)))

    file.write(b"\x89PNG\r\n\x1a\n")
    chunk(b"IHDR", struct.pack(">IIBBBBB", *size, 8, 2, 0, 0, 0))
    chunk(b"sRGB", b"\0")
    packer, last = zlib.compressobj(5, strategy=zlib.Z_FILTERED), np.zeros((1, 3 * size[0]), np.uint8)
    for strip in strips:
        rows = strip.reshape(len(strip), -1)
        around = np.concatenate([last, rows[:-1]], dtype=np.uint16)
        around[:, 3:] += rows[:, :-3]
        lines = np.insert(rows - (around >> 1).astype(np.uint8), 0, 3, axis=1)  # filter 3: the mean of two
        if packed := packer.compress(lines.tobytes()):
            chunk(b"IDAT", packed)
        last = rows[-1:].copy()
    chunk(b"IDAT", packer.flush())
    chunk(b"IEND", b"")


def exr(file: BinaryIO, size: tuple[int, int], strips: Iterable[Planes], exposure: Iterable[float]) -> None:
    """Write strips of named channels as 32-bit floats, in which the sun does not overflow."""
    strips = iter(strips)
    first = next(strips)
    names, window = sorted(first), struct.pack("<4i", 0, 0, size[0] - 1, size[1] - 1)
    channels = b"".join(name.encode() + struct.pack("<xi4x2i", _EXR_FLOAT, 1, 1) for name in names)
    file.write(struct.pack("<2i", 20000630, 2))
    for name, kind, value in (
        ("channels", "chlist", channels + b"\0"),
        ("compression", "compression", bytes([_EXR_ZIPS])),
        ("dataWindow", "box2i", window),
        ("displayWindow", "box2i", window),
        ("exposure", "v3f", struct.pack("<3f", *exposure)),
        ("lineOrder", "lineOrder", b"\0"),
        ("pixelAspectRatio", "float", struct.pack("<f", 1)),
        ("screenWindowCenter", "v2f", bytes(8)),
        ("screenWindowWidth", "float", struct.pack("<f", 1)),
    ):
        file.write(f"{name}\0{kind}\0".encode() + struct.pack("<i", len(value)) + value)
    file.write(b"\0")
    table, offsets = file.tell(), list[int]()
    file.write(bytes(8 * size[1]))
    for strip in chain([first], strips):
        for parts in zip(*(strip[name] for name in names), strict=True):
            line = np.concatenate(parts, dtype="<f4").view(np.uint8)
            steps = np.concatenate([line[::2], line[1::2]])
            steps[1:] = np.diff(steps) + np.uint8(128)
            data = min(line.tobytes(), zlib.compress(steps.tobytes(), 4), key=len)
            offsets.append(file.tell())
            file.write(struct.pack("<2i", len(offsets) - 1, len(data)) + data)
    file.seek(table)
    file.write(np.array(offsets, "<u8").tobytes())


def hdr(file: BinaryIO, size: tuple[int, int], strips: Iterable[NDArray[np.float32]]) -> None:
    """Write linear strips of shape (rows, columns, 3), with three bytes and their shared exponent a pixel."""
    width, height = size
    file.write(f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n".encode())
    starts = np.arange(0, width, _HDR_RUN)
    for row in chain.from_iterable(strips):
        # The margin keeps a value that rounds up within its byte.
        exponents = np.frexp(np.maximum(row.max(axis=1), 1e-30) * 1.002)[1]
        mantissas = np.rint(np.ldexp(row.T.clip(0), 8 - exponents))
        planes = np.vstack([mantissas, (exponents + 128) * mantissas.any(axis=0)]).astype(np.uint8)
        if width in _HDR_PACKED_WIDTHS:  # as literal runs, since some readers know no other form
            runs = np.insert(planes, starts, np.minimum(width - starts, _HDR_RUN), axis=1)
            file.write(struct.pack(">BBH", 2, 2, width) + runs.tobytes())
        else:
            file.write(planes.T.tobytes())
