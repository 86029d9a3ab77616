import json
import struct
from pathlib import Path

import numpy as np
import pytest
import trimesh
from matplotlib.tri import LinearTriInterpolator, Triangulation
from PIL import Image

SIZE = ("--size", "121x81")


def in_scene(vectors):
    return vectors[:, [0, 2, 1]] * [1, -1, 1]


def between(positions, faces, values, x, y):
    """Interpolate over the triangles, just within their outline."""
    mesh = Triangulation(*positions[:, :2].T, faces)
    return LinearTriInterpolator(mesh, values)(x * (1 - 1e-9), y * (1 - 1e-9)).filled(np.nan)


@pytest.mark.parametrize(("name", "error"), [("out.glb", 0.05), ("out.glb", 1), ("my #1 hill.obj", 0.3)])
def test_a_mesh_is_within_its_error_and_wears_its_texture(export, hill, name, error):
    _, manifest = export(name, "--error", error, "--maps", "colour", *SIZE)
    (mesh,) = trimesh.load_scene(name, process=False).geometry.values()
    positions = in_scene(mesh.vertices)
    assert manifest["origin"] == hill.origin.tolist()
    assert len(mesh.faces) == manifest["triangles"] < 300 / error
    assert (mesh.face_normals[:, 1] > 0.9).all() and (mesh.vertex_normals[:, 1] > 0.9).all()

    x, y = hill.nodes((81, 121))
    heights = between(positions, mesh.faces, positions[:, 2], x - hill.origin[0], y - hill.origin[1])
    worst = np.abs(heights - hill(x, y)).max()
    assert 0.8 * error < worst <= error and worst == pytest.approx(manifest["error"], abs=1e-3)

    material = mesh.visual.material
    picture = material.baseColorTexture if name.endswith("glb") else material.image
    assert np.array_equal(picture, Image.open(manifest["files"]["colour"]))
    pixels = (positions[:, :2] + np.array([1500, 1000])) / 25 + 0.5  # trimesh counts v from the bottom
    assert mesh.visual.uv * (121, 81) == pytest.approx(pixels, abs=1e-3)


def test_the_normal_texture_restores_what_the_triangles_lose(export, hill):
    export("out.glb", "--error", 40, "--set", "terrain.exaggeration=8", *SIZE)
    (mesh,) = trimesh.load_scene("out.glb", process=False).geometry.values()
    content = Path("out.glb").read_bytes()
    (length,) = struct.unpack_from("<I", content, 12)
    document = json.loads(content[20 : 20 + length])
    accessor = document["accessors"][document["meshes"][0]["primitives"][0]["attributes"]["TANGENT"]]
    start = 28 + length + document["bufferViews"][accessor["bufferView"]]["byteOffset"]
    tangents = np.frombuffer(content, "<f4", 4 * accessor["count"], start).reshape(-1, 4)
    assert (tangents[:, 3] == 1).all()

    x, y = hill.nodes((81, 121))
    local = x - hill.origin[0], y - hill.origin[1]
    normal, tangent = (
        np.dstack(
            [between(in_scene(mesh.vertices), mesh.faces, part, *local) for part in in_scene(vectors).T]
        )
        for vectors in (mesh.vertex_normals, tangents)
    )
    bump = np.asarray(mesh.visual.material.normalTexture) / 127.5 - 1
    shaded = bump[..., :1] * tangent + bump[..., 1:2] * np.cross(normal, tangent) + bump[..., 2:] * normal
    truth = -8 * np.dstack(hill.slopes(x, y))
    assert np.abs(shaded[..., :2] / shaded[..., 2:] - truth).max() < 0.03
    assert np.abs(normal[..., :2] / normal[..., 2:] - truth).max() > 0.2


@pytest.mark.parametrize("arguments", [("--error", 0.1, *SIZE), ("--size", "2x2")])
def test_an_stl_is_a_solid(export, hill, arguments):
    export("out.stl", *arguments)
    mesh = trimesh.load("out.stl")
    assert mesh.is_watertight and mesh.is_volume and mesh.euler_number == 2 and mesh.area_faces.min() > 1
    floor = mesh.bounds[0, 2]
    top = mesh.vertices[mesh.vertices[:, 2] > floor] + hill.origin
    assert top[:, 2] == pytest.approx(hill(*top[:, :2].T), abs=1e-3)
    assert mesh.extents[:2] == pytest.approx([3000, 2000])
    if len(top) > 4:
        assert mesh.volume / 6e6 == pytest.approx(hill(*hill.nodes((400, 600))).mean() - floor, abs=0.1)
