"""GeoJSON: every vertex of every feature, with the feature's properties as columns."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from proc.errors import InputError
from proc.io.contents import Cell, Scatter, check_document_size
from proc.io.headings import heading
from proc.io.numerals import number
from proc.io.options import ReadOptions
from proc.io.table import MAX_COLUMNS, Row, read_rows
from proc.io.text import opened_text

# A file may hold one feature on each line, and one that was pasted may have a comment or a code fence.
_BETWEEN_DOCUMENTS = re.compile(r"(?:[\s\x1e]+|(?://|#|```).*)*+")


def read_geojson(path: Path, options: ReadOptions) -> Scatter:
    options.allow(str(path), "GeoJSON", "columns", "values", "decimal", "encoding")
    check_document_size(str(path), path.stat().st_size, "GeoJSON")
    with opened_text(path, options.encoding) as file:
        documents = _documents(path, file.read())
    features = [feature for document in documents for feature in _features(path, document)]
    shapes = [_checked_vertices(path, index, feature) for index, feature in enumerate(features, 1)]
    if not any(shapes):
        raise InputError(f"{path}: it has no coordinates.")
    properties: list[dict[str, Any]] = [
        f["properties"] if isinstance(f.get("properties"), dict) else {} for f in features
    ]
    # Properties that repeat the coordinates would only compete with them.
    keys = list(dict.fromkeys(key for given in properties for key in given))[:MAX_COLUMNS]
    keys = [key for key in keys if heading(key).role not in ("x", "y", "lon", "lat") or key in options.values]
    heights = {vertex[2] for shape in shapes for vertex in shape if len(vertex) > 2}
    has_z = bool(heights - {0}) or (bool(heights) and not keys)  # zeros are what 2D data is padded with
    axes = ["x", "y", "geometry z" if "z" in keys else "z"][: 2 + has_z]

    def rows() -> Iterator[Row]:
        for index, (shape, given) in enumerate(zip(shapes, properties, strict=True), 1):
            cells = [_cell(given.get(key)) for key in keys]
            for vertex in shape or [["n/a", "n/a"]]:
                yield index, [*[*vertex, ""][: len(axes)], *cells]

    result = read_rows(str(path), "GeoJSON", rows(), options, "feature", axes + keys)
    result.crs = _declared_crs(documents[0])
    in_range = not any(abs(v[0]) > 360 or abs(v[1]) > 90 for shape in shapes for v in shape)
    if result.crs is None and in_range and "crs" not in documents[0]:
        result.crs, result.height_unit = "EPSG:4326", result.height_unit or 1.0  # RFC 7946, section 4
    result.degrees = False
    return result


def _documents(path: Path, text: str) -> list[Any]:
    decoder, documents, at = json.JSONDecoder(parse_int=float), [], 0
    try:
        while (at := _BETWEEN_DOCUMENTS.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: damaged or cut short JSON ({error.msg}).") from None
    except RecursionError:
        raise InputError(f"{path}: it is nested too deeply to be GeoJSON.") from None
    return documents


def _features(path: Path, document: Any) -> list[dict[str, Any]]:
    if isinstance(document, dict):
        features = document.get("features")
        if isinstance(features, list) and all(isinstance(feature, dict) for feature in features):
            return features
        if "geometry" in document:
            return [document]
        if "coordinates" in document or "geometries" in document:
            return [{"geometry": document}]
    raise InputError(f"{path}: it is JSON but not GeoJSON, since it has no features and no geometry.")


def _checked_vertices(path: Path, index: int, feature: dict[str, Any]) -> list[list[Any]]:
    vertices, pending = [], [feature.get("geometry")]
    while pending:
        part = pending.pop()
        if isinstance(part, dict) and ("coordinates" in part or "geometries" in part):
            pending.append(part.get("coordinates", part.get("geometries")))
        elif isinstance(part, list) and all(isinstance(item, list | dict) for item in part):
            closed = len(part) > 3 and part[0] == part[-1]  # a ring ends on its first vertex
            pending.extend(reversed(part[:-1] if closed else part))
        elif isinstance(part, list) and len(part) > 1 and None not in (flat := _horizontal(part)):
            vertices.append([*flat, *map(_cell, part[2:3])])
        elif part is not None:
            raise InputError(f"{path}, feature {index}: {str(part)[:60]} is not a position.")
    return vertices


def _horizontal(position: list[Any]) -> list[float | None]:
    return [number(part, ".") if isinstance(part, float | str) else None for part in position[:2]]


def _cell(value: object) -> Cell:
    return value if isinstance(value, float | str) else "" if value is None else json.dumps(value)


def _declared_crs(document: dict[str, Any]) -> str | None:
    """The 2008 form of GeoJSON, which GIS programs still write, can name a system."""
    crs = document.get("crs")
    details = crs.get("properties") if isinstance(crs, dict) else None
    return str(details["name"]) if isinstance(details, dict) and "name" in details else None
