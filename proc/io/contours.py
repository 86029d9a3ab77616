"""Contour lines out, as GeoJSON: a feature for each level, which is its property "value"."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from proc import progress
from proc.checks import Floats
from proc.errors import InputError
from proc.field import lattice
from proc.io.atomic import replacing
from proc.io.contents import counted, log
from proc.io.grid import Grid

MAX_LEVELS = 10_000
_USUAL_LEVELS = 20  # at most, when the interval is not given
_STEPS_IN_A_CELL = 1000  # coordinates are rounded to about this fineness


def write_contours(path: Path, grid: Grid, interval: float | None, standard: bool) -> None:
    """With `standard`, lines in a known system are given in WGS 84 degrees, as RFC 7946 requires."""
    from contourpy import contour_generator

    array = grid.whole("contours")
    interval, levels = _levels(array, interval)
    x, y = lattice.axes(2, grid.shape, grid.bounds)
    tracer = contour_generator(x, y[::-1], np.ma.masked_invalid(array[::-1]), line_type="Separate")
    members, placed = _system(grid, standard)
    with replacing(path) as file, progress.task("Tracing contours", len(levels)) as advance:
        file.write(json.dumps({"type": "FeatureCollection", **members})[:-1].encode() + b', "features": [')
        written = 0
        for level in levels:
            traced = map(np.asarray, tracer.lines(level))
            lines = [placed(line).tolist() for line in traced if np.ptp(line, axis=0).any()]
            if lines:
                geometry = {"type": "MultiLineString", "coordinates": lines}
                feature = {"type": "Feature", "properties": {"value": level}, "geometry": geometry}
                file.write(b"," * bool(written) + b"\n" + json.dumps(feature, separators=(",", ":")).encode())
                written += 1
            advance(1)
        file.write(b"\n]}\n")
    system = "" if members else ", in WGS 84 longitude and latitude"
    log.info("%s: %s, %g apart%s.", path, counted(written, "contour level"), interval, system)


def _levels(array: Floats, interval: float | None) -> tuple[float, list[float]]:
    low, high = float(np.fmin.reduce(array, axis=None)), float(np.fmax.reduce(array, axis=None))
    if not high - low > 1e-12 * abs(high):
        return interval or 1.0, []
    if interval is None:
        least = (high - low) / _USUAL_LEVELS
        decade = 10.0 ** math.floor(math.log10(least))
        interval = next(step * decade for step in (1, 2, 5, 10) if step * decade >= least)
    if high - low > MAX_LEVELS * interval:
        raise InputError(
            f"--interval {interval:g} gives over {MAX_LEVELS:,} levels from {low:g} to {high:g}."
        )
    steps = range(math.ceil(low / interval), math.floor(high / interval) + 1)
    return interval, [float(f"{step * interval:.14g}") for step in steps]


def _system(grid: Grid, standard: bool) -> tuple[dict[str, Any], Callable[[Floats], Floats]]:
    """Return the members that name the system, and the function that gives a line as it is written."""
    digits = max(0, math.ceil(math.log10(_STEPS_IN_A_CELL / min(grid.steps))))
    if grid.crs is None:
        return {"crs": None}, lambda line: line.round(digits)
    if not standard:
        name = (
            grid.crs.replace("EPSG:", "urn:ogc:def:crs:EPSG::") if grid.crs.startswith("EPSG:") else grid.crs
        )
        return {"crs": {"type": "name", "properties": {"name": name}}}, lambda line: line.round(digits)
    from proc.io import systems  # late: pyproj is slow to load

    to_degrees = systems.mapping(systems.parsed(grid.crs), systems.parsed("EPSG:4326"))

    def placed(line: Floats) -> Floats:
        longitudes, latitudes = to_degrees(line[:, 0], line[:, 1])
        if not np.isfinite(longitudes).all():
            raise InputError(
                "The grid reaches off the globe; give --bounds, or keep a system with --out-crs."
            )
        # A line runs on past 180 degrees, where a jump would draw it around the world.
        return np.column_stack([np.unwrap(longitudes, period=360), latitudes]).round(digits + 5)

    return {}, placed
