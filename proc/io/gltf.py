"""Binary glTF 2.0 out: one mesh, with its colour and normal textures inside the file."""

import io
import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from proc.io.atomic import replacing
from proc.io.mesh import Mesh, y_up

_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTICES, _INDICES = 34962, 34963
_SAMPLER = {"magFilter": 9729, "minFilter": 9987, "wrapS": 33071, "wrapT": 33071}  # trilinear, clamped


def write_glb(path: Path, mesh: Mesh, colour: NDArray[np.uint8], normal: NDArray[np.uint8]) -> None:
    """`colour` is sRGB, and `normal` is relative to the mesh's normals and tangents."""
    binary, views, accessors = bytearray(), [], []

    def view(content: bytes, **more: int) -> int:
        views.append({"buffer": 0, "byteOffset": len(binary), "byteLength": len(content), **more})
        binary.extend(content + bytes(-len(content) % 4))
        return len(views) - 1

    def accessor(array: NDArray[Any]) -> int:
        entry: dict[str, Any] = {"count": len(array)}
        if array.ndim == 1:
            entry |= {"type": "SCALAR", "componentType": _UNSIGNED_INT}
            entry["bufferView"] = view(array.astype("<u4").tobytes(), target=_INDICES)
        else:
            array = array.astype("<f4")
            entry |= {"type": f"VEC{array.shape[1]}", "componentType": _FLOAT}
            entry |= {"min": array.min(axis=0).tolist(), "max": array.max(axis=0).tolist()}
            entry["bufferView"] = view(array.tobytes(), target=_VERTICES)
        accessors.append(entry)
        return len(accessors) - 1

    attributes = {
        "POSITION": accessor(y_up(mesh.positions)),
        "NORMAL": accessor(y_up(mesh.normals)),
        "TANGENT": accessor(np.column_stack([y_up(mesh.tangents), np.ones(len(mesh.tangents))])),
        "TEXCOORD_0": accessor(mesh.texture),
    }
    primitive = {"attributes": attributes, "indices": accessor(mesh.triangles.ravel()), "material": 0}
    matt = {"baseColorTexture": {"index": 0}, "metallicFactor": 0, "roughnessFactor": 1}
    document = {
        "asset": {"version": "2.0", "generator": "proc"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"name": "terrain", "mesh": 0}],
        "meshes": [{"name": "terrain", "primitives": [primitive]}],
        "materials": [{"name": "ground", "pbrMetallicRoughness": matt, "normalTexture": {"index": 1}}],
        "textures": [{"source": index, "sampler": 0} for index in range(2)],
        "samplers": [_SAMPLER],
        "images": [{"bufferView": view(_png(image)), "mimeType": "image/png"} for image in (colour, normal)],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": len(binary)}],
    }
    text = json.dumps(document, separators=(",", ":"), allow_nan=False).encode()
    text += b" " * (-len(text) % 4)
    with replacing(path) as file:
        file.write(struct.pack("<4sII", b"glTF", 2, 28 + len(text) + len(binary)))
        file.write(struct.pack("<I4s", len(text), b"JSON") + text)
        file.write(struct.pack("<I4s", len(binary), b"BIN\0"))
        file.write(binary)


def _png(image: NDArray[np.uint8]) -> bytes:
    packed = io.BytesIO()
    Image.fromarray(image).save(packed, "PNG")
    return packed.getvalue()
