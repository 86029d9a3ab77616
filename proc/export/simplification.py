"""A relief as few triangles, and what they leave out as a normal map."""

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.errors import InputError
from proc.export.relief import Relief
from proc.io.mesh import Mesh, area_vectors, unit
from proc.jit import compiled

MAX_TRIANGLES = 4_000_000


def simplified(relief: Relief, error: float, origin: Floats) -> tuple[Mesh, float]:
    """Return a mesh within `error` of each node in height, and the error that it has.

    The worst node joins a Delaunay triangulation until none is too far off (Garland and Heckbert 1995).
    """
    from pydelatin import Delatin

    (rows, cols), (low, high) = relief.heights.shape, relief.limits
    rounding = 4 * float(np.spacing(np.float32(max(-low, high, high - low))))
    if error <= 2 * rounding:
        raise InputError(f"At these heights float32 cannot hold an --error below {2 * rounding:.2g} m.")
    lowered = (relief.heights - low).astype(np.float32)
    found = Delatin(lowered, max_error=error - rounding, max_triangles=MAX_TRIANGLES)
    if found.error > error:
        raise InputError(
            f"--error {error:g} needs more than the limit of {MAX_TRIANGLES:,} triangles, "
            f"which come within {found.error:.2g} m."
        )
    across, up = found.vertices[:, :2].astype(np.intp).T
    down, triangles = rows - 1 - up, found.triangles
    flat = relief.bounds[:2] - origin[:2] + np.column_stack([across, up]) * relief.steps
    positions = np.column_stack([flat, relief.heights[down, across]])

    areas = np.repeat(area_vectors(positions[triangles]), 3, axis=0)
    normals = unit(np.column_stack([np.bincount(triangles.ravel(), part) for part in areas.T]))
    tangents = unit(np.cross([0.0, 1.0, 0.0], normals))  # along the ground, due east
    texture = (np.column_stack([across, down]) + 0.5) / (cols, rows)
    return Mesh(positions, triangles, normals, tangents, texture), float(found.error)


def residual_normals(mesh: Mesh, normals: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return the normals of the relief in the mesh's tangent space, so that it shades as the whole did."""
    nodes = np.rint(mesh.texture * normals.shape[1::-1] - 0.5).astype(np.int64)
    result = np.empty_like(normals)
    _in_tangent_space(nodes, mesh.triangles, np.hstack([mesh.normals, mesh.tangents]), normals, result)
    return result


@compiled
def _in_tangent_space(nodes: Floats, triangles: Floats, frames: Floats, normals: Floats, out: Floats) -> None:
    f = np.empty(6)
    for index in range(len(triangles)):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        ax, ay, bx, by, cx, cy = nodes[a, 0], nodes[a, 1], nodes[b, 0], nodes[b, 1], nodes[c, 0], nodes[c, 1]
        area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
        for y in range(min(ay, by, cy), max(ay, by, cy) + 1):
            for x in range(min(ax, bx, cx), max(ax, bx, cx) + 1):
                u = ((bx - x) * (cy - y) - (by - y) * (cx - x)) / area
                v = ((cx - x) * (ay - y) - (cy - y) * (ax - x)) / area
                w = ((ax - x) * (by - y) - (ay - y) * (bx - x)) / area
                if min(u, v, w) < 0:
                    continue
                for k in range(6):
                    f[k] = u * frames[a, k] + v * frames[b, k] + w * frames[c, k]
                nx, ny, nz = _unit(f[0], f[1], f[2])
                sx, sy, sz = _unit(ny * f[5] - nz * f[4], nz * f[3] - nx * f[5], nx * f[4] - ny * f[3])
                tx, ty, tz = sy * nz - sz * ny, sz * nx - sx * nz, sx * ny - sy * nx
                east, north, up = normals[y, x, 0], normals[y, x, 1], normals[y, x, 2]
                out[y, x, 0] = east * tx + north * ty + up * tz
                out[y, x, 1] = east * sx + north * sy + up * sz
                out[y, x, 2] = east * nx + north * ny + up * nz


@compiled
def _unit(x: float, y: float, z: float) -> tuple[float, float, float]:
    length = np.sqrt(x * x + y * y + z * z)
    return x / length, y / length, z / length
