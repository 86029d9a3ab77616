"""PNG, JPEG, OpenEXR and Radiance HDR, written a strip at a time so that no whole picture is in memory.

Their libraries want all of it at once, which at 16,384 pixels a side is 5 GB of floats.
"""

import io
import struct
import zlib
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Planes = Mapping[str, NDArray[np.float32]]

JPEG: dict[str, Any] = {"format": "JPEG", "quality": 93, "subsampling": 0}  # so a block is 8 x 8 pixels

_JPEG_BAND = 128  # rows: whole blocks, and at the greatest width fewer than 65,536 of them
_JPEG_FRAME, _JPEG_SCAN = 0xC0, 0xDA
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


def jpeg(file: BinaryIO, size: tuple[int, int], strips: Iterable[NDArray[np.uint8]]) -> None:
    """Write sRGB strips. Bands that were coded alone, with the standard tables, join at restart markers."""
    for index, band in enumerate(_regrouped(strips, _JPEG_BAND)):
        alone = io.BytesIO()
        Image.fromarray(band).save(alone, **JPEG)
        data, at, starts = alone.getbuffer(), 2, dict[int, int]()
        while _JPEG_SCAN not in starts:
            starts[data[at + 1]] = at
            at += 2 + int.from_bytes(data[at + 2 : at + 4])
        if index == 0:
            struct.pack_into(">H", data, starts[_JPEG_FRAME] + 5, size[1])
            file.write(data[: starts[_JPEG_SCAN]])
            file.write(struct.pack(">3H", 0xFFDD, 4, -(-size[0] // 8) * _JPEG_BAND // 8))
            at = starts[_JPEG_SCAN]
        else:
            file.write(bytes([0xFF, 0xD0 + (index - 1) % 8]))
        file.write(data[at:-2])
    file.write(b"\xff\xd9")


def _regrouped(strips: Iterable[NDArray[np.uint8]], height: int) -> Iterator[NDArray[np.uint8]]:
    rows: list[NDArray[np.uint8]] = []
    for row in chain.from_iterable(strips):
        rows.append(row)
        if len(rows) == height:
            yield np.stack(rows)
            rows.clear()
    if rows:
        yield np.stack(rows)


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
    strips = chain(iter([first]), strips)  # which lets go of it once it is written
    del first
    for strip in strips:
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
