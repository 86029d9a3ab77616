"""Lidar point clouds: LAS and LAZ."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from proc import progress
from proc.checks import Floats
from proc.errors import InputError, suggestion
from proc.io.contents import Scatter, check_count, log
from proc.io.options import ReadOptions
from proc.io.units import FOOT, US_FOOT

_GROUND = 2
_NOISE = (7, 18)
_CHUNK_BYTES = 1 << 25
_RECORD_HEADER_BYTES = 54  # of a variable-length record; an extended one has 60
_POSITION_UNIT_KEY, _HEIGHT_UNIT_KEY = 3076, 4099  # GeoTIFF's keys, which LAS borrows
_UNIT_CODES = {9001: 1.0, 9002: FOOT, 9003: US_FOOT}


def read_las(path: Path, options: ReadOptions) -> Scatter:
    import laspy

    options.allow(str(path), "a LAS file", "classes", "values")
    try:
        _check_layout(path)
        with laspy.open(path) as reader:
            header = reader.header
            names = _value_names(path, header, options)
            table, reason = _kept_points(path, reader, names, options)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the LAZ decoder is no Exception
        raise InputError(f"{path}: the point cloud is damaged or cut short ({error}).") from None
    records = header.vlrs.get("GeoKeyDirectoryVlr")
    keys = {key.id: key.value_offset for record in records for key in record.geo_keys}
    return Scatter(
        format="LAZ" if header.are_points_compressed else "LAS",
        names=["x", "y", *names],
        table=table,
        crs=_crs(path, header),
        position_unit=_UNIT_CODES.get(keys.get(_POSITION_UNIT_KEY, 0)),
        height_unit=_UNIT_CODES.get(keys.get(_HEIGHT_UNIT_KEY, 0)),
        are_heights=names[0] == "z" and len(options.values) < 2,
        marks_gaps=True,
        dropped={reason: header.point_count - len(table)},
    )


def _check_layout(path: Path) -> None:
    """Refuse counts that the file is too short for, before a library allocates or loops by them."""
    size = path.stat().st_size
    with path.open("rb") as file:
        header = file.read(375)
        start, records, point_format, length, count = struct.unpack_from("<IIBHI", header, 96)
        fits = records * _RECORD_HEADER_BYTES <= start <= size
        if header[25] >= 4:
            extended_start, extended, count = struct.unpack_from("<QIQ", header, 235)
            fits &= not extended or extended_start + extended * _RECORD_HEADER_BYTES <= size
        check_count(str(path), count, "points")
        if point_format < 128:
            fits &= start + count * length <= size
        elif fits and count:  # LAZ starts with the place of its table of chunks, or -1 if that ends the file
            file.seek(start)
            (place,) = struct.unpack("<q", file.read(8))
            if place == -1:
                file.seek(size - 8)
                (place,) = struct.unpack("<q", file.read(8))
            file.seek(min(max(place, 0), size))
            fits = start <= place <= size - 8 and struct.unpack("<II", file.read(8))[1] <= count + 1
    if not fits:
        raise InputError(f"{path}: it is cut short or damaged: {size:,} bytes for {count:,} points.")


def _value_names(path: Path, header: Any, options: ReadOptions) -> list[str]:
    known = {name.lower(): name for name in header.point_format.dimension_names} | {c: c for c in "xyz"}
    wanted = [*map(str, options.values or ["z"]), *options.extra]
    for name in wanted:
        if name.lower() not in known:
            raise InputError(f'{path}: its points have no "{name}". {suggestion(name, known)}')
    return [known[name.lower()] for name in wanted]


def _kept_points(path: Path, reader: Any, names: list[str], options: ReadOptions) -> tuple[Floats, str]:
    """Read in chunks. Until a ground point turns up, all but noise is kept in case none does."""
    wanted, seen = options.classes, np.zeros(256, bool)
    parts: list[Floats] = []
    with progress.task("Reading", reader.header.point_count) as advance:
        for points in reader.chunk_iterator(max(1, _CHUNK_BYTES // reader.header.point_format.size)):
            classes, usable = np.asarray(points.classification), ~np.asarray(points.withheld, bool)
            seen[classes[usable]] = True
            if wanted is None and seen[_GROUND]:
                wanted, parts = (_GROUND,), []
            if wanted != "all":
                usable &= np.isin(classes, wanted) if wanted else ~np.isin(classes, _NOISE)
            parts.append(np.column_stack([np.asarray(points[n], float)[usable] for n in ["x", "y", *names]]))
            advance(len(points))
    if not any(map(len, parts)):
        present = ", ".join(map(str, np.flatnonzero(seen)))
        raise InputError(f"{path}: no points to keep" + (f"; its classes are {present}." if present else "."))
    if options.classes is None:
        kept = "the ground (class 2)" if wanted else "all but noise, since no point is classed as ground"
        log.info("%s: keeping %s; --classes sets others.", path, kept)
    reason = "withheld" if wanted == "all" else "other classes" if wanted else "noise"
    return np.concatenate(parts), reason


def _crs(path: Path, header: Any) -> str | None:
    from pyproj.exceptions import CRSError

    try:
        crs = header.parse_crs()
    except CRSError:
        log.warning("%s: its coordinate system cannot be understood; --crs sets one.", path)
        return None
    if crs is not None and crs.is_geographic and np.abs(header.maxs[:2]).max() > 360:
        return None  # the keys of a custom projection, of which only the datum was understood
    return None if crs is None else str(crs.to_wkt())
