"""From a file's own coordinates and units to metres."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.errors import InputError
from proc.io.contents import Cells, Contents, Scatter, log
from proc.io.options import ReadOptions
from proc.io.units import unit_name

_WGS84 = "EPSG:4326"
_TOLERATED_STRETCH = 0.1


@dataclass(frozen=True)
class Conversion:
    """How the numbers of one input become metres in the system `crs`."""

    source_crs: str | None = None
    crs: str | None = None
    position_unit: float = 1.0  # metres; unused for degrees
    height_unit: float = 1.0  # of the third coordinate in 3D, and else of the values
    project: Callable[[Floats, Floats], tuple[Floats, Floats]] | None = None
    #: Whether `crs` is a raster's projection. That is on a sphere, so only `source_crs` knows the datum.
    spherical: bool = False

    def positions(self, own: Floats) -> Floats:
        """Convert (n, 2) or (n, 3) positions."""
        if self.project is None and self.position_unit == 1 and (own.shape[1] == 2 or self.height_unit == 1):
            return own
        x, y = self.project(own[:, 0], own[:, 1]) if self.project else own[:, :2].T * self.position_unit
        return np.column_stack([x, y, own[:, 2:] * self.height_unit])


def plan(source: str, contents: Contents, own: Floats, options: ReadOptions) -> Conversion:
    """Decide how to convert, given the positions of the points or of a raster's two corners."""
    text = _system(source, contents, own, options)
    unit = options.position_unit or contents.position_unit
    has_heights = contents.are_heights or own.shape[1] == 3
    stated_height = contents.height_unit if has_heights else None
    if options.height_unit is not None and (has_heights or options.height_unit != options.position_unit):
        stated_height = options.height_unit
    if text is None:
        return _announced(source, Conversion(None, None, unit or 1.0), stated_height, has_heights)
    from proc.io import systems  # late: pyproj is slow to load

    try:
        crs = systems.parsed(text)
    except InputError as error:
        raise InputError(
            f"{source}: {error}" + " --crs overrides the file's." * (options.crs is None)
        ) from None
    own_unit, height_unit = systems.units(crs)
    stated_height = stated_height or (height_unit if has_heights else None)
    name = systems.identifier(crs)
    if own_unit is not None:
        if unit is None or math.isclose(unit, own_unit, rel_tol=1e-4):  # "ft" means the system's own foot
            unit = own_unit
        metric = (
            name if own_unit == 1 and height_unit in (None, 1) else systems.identifier(systems.in_metres(crs))
        )
        return _announced(source, Conversion(name, metric, unit), stated_height, has_heights)
    advice = "If they are swapped, give --columns; if they are not degrees, give --crs SYSTEM or --crs none."
    check_degrees(source, own, advice)
    if isinstance(contents, Cells):
        target, project = systems.for_raster(systems.horizontal(crs), contents.bounds)
        _warn_of_stretch(source, contents.bounds)
    else:
        target = systems.for_points(systems.horizontal(crs), own[:, 0], own[:, 1])
        project = systems.mapping(crs, target)
    result = Conversion(
        name, systems.identifier(target), project=project, spherical=isinstance(contents, Cells)
    )
    log.info("%s: longitude and latitude are projected to %s.", source, systems.title(str(result.crs)))
    return _announced(source, result, stated_height, has_heights)


def _announced(source: str, flat: Conversion, stated_height: float | None, has_heights: bool) -> Conversion:
    """Add the unit of heights, and say what is converted."""
    unit = flat.position_unit
    shared = has_heights and unit < 1 and unit > 0.1  # heights go with feet and yards, but not with km
    height = stated_height or (unit if shared else 1.0)
    if shared and math.isclose(height, unit, rel_tol=1e-4):
        height = unit
    parts = [
        f"{what} from {unit_name(length)}"
        for what, length in (("x and y", unit), ("heights", height))
        if length != 1
    ]
    if parts:
        doubt = f" If the heights are in metres, give --units {unit_name(unit)},m." * (
            shared and not stated_height
        )
        log.info("%s: converting %s to metres.%s", source, " and ".join(parts), doubt)
    return replace(flat, height_unit=height)


def _system(source: str, contents: Contents, own: Floats, options: ReadOptions) -> str | None:
    if options.crs is not None:
        if contents.crs is not None and options.crs != "none":
            log.info("%s: --crs replaces the system that the file states; it moves no point.", source)
        return None if options.crs == "none" else options.crs
    if contents.crs is not None or contents.degrees:
        return contents.crs or _WGS84
    if contents.degrees is False or options.position_unit:
        return None
    if not _like_degrees(contents, own[:, :2]):
        if isinstance(contents, Scatter) and _like_degrees(contents, own[:, 1::-1]):
            notice = "%s: x and y are taken as metres. If they are latitude and longitude, give %s."
            log.warning(notice, source, f"--columns with the longitude first, and --crs {_WGS84}")
        return None
    if isinstance(contents, Scatter) and contents.headed:
        log.warning("%s: x and y are taken as metres. If they are degrees, give --crs %s.", source, _WGS84)
        return None
    log.warning(
        "%s: nothing says what x and y are, but they look like longitude and latitude, in that order, and "
        "are taken so. If they are not degrees, give --crs none.",
        source,
    )
    return _WGS84


def _like_degrees(contents: Contents, own: Floats) -> bool:
    """Degrees are in range, finely written, away from the origin, and too small a plot for their relief."""
    flat = own[:: 1 + len(own) // 10_000, :2]
    if not _in_range(flat).all() or not _in_range(own).all():
        return False
    low, high = flat.min(axis=0), flat.max(axis=0)
    if isinstance(contents, Cells):
        values, fine = contents.array, bool(((high - low) < 0.1 * np.array(contents.array.shape[::-1])).all())
    else:
        assert isinstance(contents, Scatter)
        values, fine = (
            contents.table[:, contents.dim],
            bool(np.mean(np.abs(flat - flat.round(2)) > 1e-9) > 0.5),
        )
    away = (np.maximum(low, -high) > high - low).any()
    return bool(fine and away and np.nanmax(values) - np.nanmin(values) > 3 * (high - low).max())


def _in_range(own: Floats) -> NDArray[np.bool_]:
    return (np.abs(own[:, 0]) <= 361) & (np.abs(own[:, 1]) <= 90.000001)


def check_degrees(source: str, own: Floats, advice: str) -> None:
    if not (inside := _in_range(own)).all():
        x, y = own[inside.argmin(), :2]
        raise InputError(f"{source}: ({x:.10g}, {y:.10g}) is not a longitude and a latitude. {advice}")


def _warn_of_stretch(source: str, bounds: tuple[float, ...]) -> None:
    south, middle, north = np.cos(np.radians([bounds[1], (bounds[1] + bounds[3]) / 2, bounds[3]]))
    error = max(abs(south - middle), abs(north - middle)) / middle
    if error > _TOLERATED_STRETCH:
        notice = "%s: it spans so much latitude that east-west lengths are off by up to %.0f%% at its edges."
        log.warning(notice, source, 100 * error)
