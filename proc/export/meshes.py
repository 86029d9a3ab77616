"""The terrain as a mesh."""

import numpy as np

from proc.checks import Floats
from proc.export import maps
from proc.export.delivery import Delivery
from proc.export.engines import Engine
from proc.export.job import Job
from proc.export.relief import Relief, plain_nodes
from proc.export.simplification import residual_normals, simplified
from proc.export.subject import Subject
from proc.io import obj
from proc.io.contents import counted
from proc.io.gltf import write_glb
from proc.io.mesh import Mesh
from proc.io.stl import write_stl

_USUAL_ERROR = 2e-3  # of the range of heights
_LEAST_USUAL_ERROR = 1e-5  # of the heights themselves, and of the width
_PLINTH = 0.02  # of the longer side: the thickness of a solid at its lowest point
_PROBES = 100_000


def export_mesh(job: Job, subject: Subject, delivery: Delivery) -> None:
    names = job.wanted_maps
    if job.suffix == ".obj":
        library = delivery.claim("material_library", obj.companion(job.output, ".mtl"))
        texture = delivery.claim("colour", obj.companion(job.output, "_colour.png"))
        names = sorted({*names, "colour"})
    maps.claim(names, Engine(), delivery)
    relief = Relief.sampled(subject, plain_nodes(job, subject))
    mesh, error = simplified(relief, job.error or _usual_error(relief), subject.origin)
    pictures = maps.Maps(subject, relief)
    if job.suffix == ".glb":
        normals = maps.normal_pixels(residual_normals(mesh, pictures.normals()))
        write_glb(job.output, mesh, pictures.colour(), normals)
    elif job.suffix == ".obj":
        obj.write_obj(job.output, mesh, library, texture)
    else:
        write_stl(job.output, _solid(mesh, relief.limits[0] - _PLINTH * relief.span.max()))
    maps.write(names, Engine(), pictures, delivery)

    relief.tell(delivery)
    between, up = _error_between(mesh, subject), "z" if job.suffix == ".stl" else "y"
    delivery.facts |= {"triangles": len(mesh.triangles), "error": error, "error_between": between, "up": up}
    delivery.lines.append(
        f"{counted(len(mesh.triangles), 'triangle')}, {up} up, within {error:.3g} m of every sample. "
        f"Probes between the samples are up to {between:.3g} m off"
        + ("; a larger --size lowers that." if between > 1.5 * (job.error or _usual_error(relief)) else ".")
    )
    subject.tell_truth(delivery, relief.bounds)
    subject.tell_origin(delivery)


def _usual_error(relief: Relief) -> float:
    low, high = relief.limits
    least = _LEAST_USUAL_ERROR * max(-low, high, float(relief.span.max()))
    return float(f"{max(_USUAL_ERROR * (high - low), least):.1g}")


def _error_between(mesh: Mesh, subject: Subject) -> float:
    """Measure at the middles of triangles, against the terrain itself."""
    some = mesh.triangles[:: 1 + len(mesh.triangles) // _PROBES]
    middles = mesh.positions[some].mean(axis=1) + subject.origin
    return float(np.abs(subject.height(middles[:, :2]) - middles[:, 2]).max())


def _solid(mesh: Mesh, floor: float) -> Floats:
    """Return the corners of the mesh's triangles, and of walls and a bottom that close it."""
    low, high = mesh.texture.min(axis=0), mesh.texture.max(axis=0)
    rim = np.flatnonzero(((mesh.texture == low) | (mesh.texture == high)).any(axis=1))
    right, down = (mesh.texture[rim] - 0.5).T
    top = mesh.positions[rim[np.argsort(np.arctan2(-down, right))]]  # anticlockwise
    foot = np.column_stack([top[:, :2], np.full(len(top), floor)])
    hub = np.broadcast_to((foot.min(axis=0) + foot.max(axis=0)) / 2, foot.shape)
    next_top, next_foot = np.roll(top, -1, axis=0), np.roll(foot, -1, axis=0)
    faces = (top, foot, next_foot), (top, next_foot, next_top), (hub, next_foot, foot)
    return np.concatenate([mesh.positions[mesh.triangles], *(np.stack(face, axis=1) for face in faces)])
