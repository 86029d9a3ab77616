"""The system in which a user gives or wants coordinates, and the way from it to the data's metres."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from proc.checks import Floats
from proc.errors import InputError
from proc.field import lattice
from proc.io.conversion import Conversion
from proc.io.points import Points, extent

_OUTLINE_NODES = 65  # on each side of a raster, whose edges curve in another system


@dataclass(frozen=True)
class Frame:
    crs: str | None
    #: The bounds of the data in this frame.
    bounds: tuple[float, ...]
    #: From (n, dim) positions in this frame to metres; None if they are the same.
    to_metres: Callable[[Floats], Floats] | None = None
    height_unit: float = 1.0  # metres


def frame(points: Points, system: str | None) -> Frame:
    """`system` is None for the data's metres, "input" for its file's own system and units, or any other."""
    own = points._provenance
    conversion = own.conversion
    if system is None:
        return Frame(points.crs, points.bounds)
    if system.lower() == "input":
        return Frame(_own_system(conversion), own.bounds, conversion.positions, conversion.height_unit)
    if points.crs is None:
        raise InputError("The input states no coordinate system to transform from. Give its own with --crs.")
    from proc.io import systems  # late: pyproj is slow to load

    by_degrees = conversion.spherical
    near, far = (
        systems.parsed(str(conversion.source_crs if by_degrees else points.crs)),
        systems.parsed(system),
    )
    known = (
        points.positions
        if points.raster is None and not by_degrees
        else _outline(own.bounds if by_degrees else points.bounds)
    )
    x, y = systems.mapping(near, far)(known[:, 0], known[:, 1])
    if not np.isfinite([x, y]).all():
        raise InputError(f"The data lies outside the area of {systems.title(systems.identifier(far))}.")
    if far.is_geographic:
        x = systems.unbroken(x)
    inward = systems.mapping(far, near)

    def to_metres(positions: Floats) -> Floats:
        moved = np.column_stack([*inward(positions[:, 0], positions[:, 1]), positions[:, 2:]])
        with np.errstate(invalid="ignore"):
            return conversion.positions(moved) if by_degrees else moved

    crs = systems.identifier(systems.horizontal(far))
    return Frame(crs, extent(np.column_stack([x, y, known[:, 2:]])), to_metres)


def _own_system(conversion: Conversion) -> str | None:
    """A file may give its numbers in another unit than its system's; then no system describes them."""
    if conversion.source_crs is None or conversion.project is not None:
        return conversion.source_crs
    from proc.io import systems

    if systems.units(systems.parsed(conversion.source_crs))[0] == conversion.position_unit:
        return conversion.source_crs
    return conversion.crs if conversion.position_unit == 1 else None


def _outline(bounds: tuple[float, ...]) -> Floats:
    return lattice.nodes(lattice.axes(2, (_OUTLINE_NODES, _OUTLINE_NODES), bounds), 0, _OUTLINE_NODES**2)
