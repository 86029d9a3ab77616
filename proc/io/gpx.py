"""GPX: the waypoints, routes and tracks of a GPS receiver."""

import re
from pathlib import Path
from xml.parsers import expat

from proc.errors import InputError
from proc.io.contents import Cell, Scatter, check_document_size
from proc.io.options import ReadOptions
from proc.io.table import read_rows
from proc.io.text import first_bytes, opened_text

_POINTS = ("wpt", "rtept", "trkpt")


def read_gpx(path: Path, options: ReadOptions) -> Scatter:
    options.allow(str(path), "GPX", "encoding")
    check_document_size(str(path), path.stat().st_size, "GPX")
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", first_bytes(path), re.IGNORECASE)
    with opened_text(path, options.encoding or (declared[1].decode() if declared else None)) as file:
        text = file.read()
    rows = _Collector(path, text).rows
    if not rows:
        raise InputError(f"{path}: it has no waypoints, routes or tracks.")
    if not options.only_positions and not any(cells[2] for _, cells in rows):
        raise InputError(f"{path}: its points have no elevation (<ele>).")
    result = read_rows(str(path), "GPX", rows, options, "line", ["lon", "lat", "ele"])
    result.crs, result.height_unit = "EPSG:4326", 1.0
    return result


class _Collector:
    def __init__(self, path: Path, text: str) -> None:
        self.rows: list[tuple[int, list[Cell]]] = []
        self._path, self._open = path, [""]
        body = text.lstrip()
        self._lines_above = text.count("\n", 0, len(text) - len(body))
        self._parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, lambda name: self._open.pop()
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text, self._entity
        try:
            parser.Parse(body, True)
        except expat.ExpatError as error:
            place = f"{path}, line {error.lineno + self._lines_above}"
            raise InputError(f"{place}: damaged or cut short ({expat.ErrorString(error.code)}).") from None

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._open.append(name.rpartition(":")[2])
        if self._open[-1] in _POINTS:
            line = self._parser.CurrentLineNumber + self._lines_above
            self.rows.append((line, [attributes.get("lon", ""), attributes.get("lat", ""), ""]))

    def _text(self, text: str) -> None:
        if self._open[-1] == "ele" and self._open[-2] in _POINTS:
            cells = self.rows[-1][1]
            cells[2] = f"{cells[2]}{text.strip()}"

    def _entity(self, *declaration: object) -> None:
        raise InputError(f"{self._path}: it declares XML entities, which GPX has no use for.")
