"""Excel workbooks (.xlsx)."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from proc.errors import InputError, suggestion
from proc.io.contents import Cell, Scatter, log, quoted
from proc.io.headings import names_positions
from proc.io.numerals import is_number
from proc.io.options import ReadOptions
from proc.io.table import Row, read_rows

MAX_UNPACKED_BYTES = 2**29
_MAX_ROWS = 2**20  # Excel's own limit


def read_workbook(path: Path, options: ReadOptions) -> Scatter:
    import openpyxl

    options.allow(str(path), "a workbook", "columns", "values", "decimal", "layer")
    try:
        with zipfile.ZipFile(path) as archive:
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise InputError(f"{path}: it is a zip archive but no .xlsx workbook. Unpack or convert it.")
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"{path}: it unpacks to over {MAX_UNPACKED_BYTES >> 20} MB. Save it as CSV.")
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they are about styles and other parts that hold no data
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
                sheet = _sheet(path, book.worksheets, options.layer)
                source = f"{path}, sheet {quoted(sheet.title)}"
                return read_rows(source, "Excel workbook", _rows(sheet), options, "row")
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: the workbook is damaged or cut short ({error}).") from None


def _sheet(path: Path, sheets: list[Any], layer: str | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if layer is not None:
        for names in [title.casefold() for title in titles], [str(k + 1) for k in range(len(titles))]:
            if layer.casefold() in names:
                return sheets[names.index(layer.casefold())]
        raise InputError(f"{path}: it has no sheet {quoted(layer)}. {suggestion(layer, titles)}")
    best = max(sheets, key=_promise)
    if len(sheets) > 1:
        others = ", ".join(quoted(title) for title in titles if title != best.title)
        log.warning("%s: reading the sheet %s; --layer can name %s.", path, quoted(best.title), others)
    return best


def _promise(sheet: Any) -> tuple[bool, bool, bool]:
    rows = [cells for _, cells in islice(_rows(sheet), 100)]
    has_numbers = any(sum(map(is_number, cells)) >= 2 for cells in rows)
    return has_numbers, sheet.sheet_state == "visible", any(names_positions(list(map(str, c))) for c in rows)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # the stated size is often wrong
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if line > _MAX_ROWS:
            raise ValueError(f"it has more than {_MAX_ROWS:,} rows")
        yield line, [_cell(value) for value in values]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
