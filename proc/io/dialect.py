"""How a text table is written: its separator, quotes and comments, and a header set apart from it."""

import csv
import re

from proc.errors import InputError
from proc.io.headings import names_positions
from proc.io.numerals import is_number
from proc.io.table import Layout, find_layout

Line = tuple[int, str]

# ">" starts a segment in GMT's tables. A cell such as #N/A or #DIV/0! is data.
_COMMENT = re.compile(r"[ \t]*(#(?!N/A|NV\b|[A-Z/0]+[!?])#*|%+|//|>|!|```|~~~)")
_BLANK_SEPARATED = re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)')


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def split(line: str, separator: str) -> list[str]:
    """Return a line's cells. The separator " " stands for any run of spaces and tabs."""
    if separator == " ":
        return [bare or inside.replace('""', '"') for inside, bare in _BLANK_SEPARATED.findall(line)]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell longer than the csv module allows
        return line.split(separator)


def ends_in_quotes(line: str, separator: str) -> bool:
    """Tell whether a line stops in the middle of a quoted cell."""
    return separator != " " and line.count('"') % 2 == 1 and split(line + "\n", separator)[-1].endswith("\n")


def find_separator(lines: list[str]) -> str:
    """Choose the separator under which the lines hold numbers."""
    lines = [line for line in lines if not is_comment(line) and re.search(r"\d", line)]
    lines = lines[:: 1 + len(lines) // 100]
    rows, cells, even = {}, {}, {}
    for separator in "\t;|, ":
        parts = [split(line, separator) for line in lines]
        counts = [sum(map(is_number, part)) for part in parts]
        rows[separator], cells[separator] = sum(count >= 2 for count in counts), sum(counts)
        even[separator] = (
            len({len(part) for part, count in zip(parts, counts, strict=True) if count >= 2}) == 1
        )
    if even[" "] and (not even["\t"] or _spaces_part_numbers(lines)):  # tabs that only line columns up
        rows["\t"] = 0
    for separator in "\t;|":  # these are never part of a number, as a comma or a space can be
        if rows[separator] and 2 * rows[separator] >= max(rows.values()):
            return separator
    return max(", ", key=lambda separator: (rows[separator], cells[separator]))


def _spaces_part_numbers(lines: list[str]) -> bool:
    cells = [cell for line in lines for cell in line.split("\t") if " " in cell.strip()]
    parted = [not is_number(cell) and all(map(is_number, cell.split())) for cell in cells]
    return 2 * sum(parted) > len(lines)


def find_dialect(source: str, lines: list[Line], columns_given: bool) -> tuple[str, str, Layout]:
    """Return the format's name, the separator and the layout of a file that starts with these lines."""
    texts = [text for _, text in lines]
    if names := _gslib_names(texts):
        body = [(n, split(text, " ")) for n, text in lines[2 + len(names) :] if text.strip()]
        return "GSLIB", " ", Layout(names, list(body), len(names))
    declared = re.fullmatch(r'"?sep=(.)"?[\s,;]*', texts[0], re.IGNORECASE) if texts else None
    separator = declared[1] if declared and declared[1] != '"' else find_separator(texts)
    rows = [(n, split(text, separator)) for n, text in lines[bool(declared) :] if not is_comment(text)]
    layout = find_layout(source, [row for row in rows if any(cell.strip() for cell in row[1])])
    above = [text for n, text in lines if not layout.data or n < layout.data[0][0]]
    if layout.names is None or not names_positions(layout.names):
        names = _header_apart(above, separator, layout.width) or layout.names
    else:
        names = layout.names
    if names and separator == " " and len(names) != layout.width:
        names = _realigned(source, names, above, layout, columns_given)
    elif names and len(names) == layout.width - 1 and _rows_are_named(layout):
        names = ["", *names]
    return "text table", separator, Layout(names, layout.data, layout.width)


def _gslib_names(texts: list[str]) -> list[str] | None:
    """GSLIB has a title, the number of columns, and then their names, one on each line."""
    first = texts[1].split()[:1] if len(texts) > 2 else []
    if not first or not re.fullmatch(r"[0-9]{1,3}", first[0]) or int(first[0]) < 2:
        return None
    count = int(first[0])
    names = [text.strip() for text in texts[2 : 2 + count]]
    row = next((text.split() for text in texts[2 + count :] if text.strip()), [])
    if len(row) != count or not all(name and not is_number(name.split()[0]) for name in names):
        return None
    return names


def _header_apart(above: list[str], separator: str, width: int) -> list[str] | None:
    """Find column names that end a comment, or that have another separator than the data."""
    for text in reversed(above):
        bare = _COMMENT.sub("", text, count=1) if is_comment(text) else text
        for mark in separator, ",", " ":
            cells = [cell.strip() for cell in split(bare, mark)]
            cells = (_with_units_joined(cells) if mark == " " else cells)[-width:]
            if len(cells) == width and not any(map(is_number, cells)):
                cells[0] = cells[0].rpartition(":")[2].strip()
                if names_positions(cells):
                    return cells
    return None


def _with_units_joined(words: list[str]) -> list[str]:
    joined: list[str] = []
    for word in words:
        if joined and (word[:1] in ("(", "[") or re.search(r"[(\[][^)\]]*$", joined[-1])):
            joined[-1] += " " + word
        else:
            joined.append(word)
    return joined


def _rows_are_named(layout: Layout) -> bool:
    """R writes each row's name before it, and no heading above those."""
    return all(cells[0] == str(k + 1) for k, (_, cells) in enumerate(layout.data[:5])) and all(
        is_number(cells[-1]) for _, cells in layout.data[:5]
    )


def _realigned(
    source: str, names: list[str], above: list[str], layout: Layout, columns_given: bool
) -> list[str] | None:
    """Match a blank-separated header to the columns, when its names or the cells hold blanks."""
    line = next((text for text in reversed(above) if split(text, " ") == names), "")
    for attempt in _with_units_joined(names), re.split(r"\s{2,}|\t", line.strip()):
        if len(attempt) == layout.width:
            return attempt
    if len(names) == layout.width - 1 and _rows_are_named(layout):
        return ["", *names]
    names = _with_units_joined(names)
    last = [cells[len(names) - 1] for _, cells in layout.data if len(cells) >= len(names)]
    if 2 * sum(map(is_number, last)) < len(last):  # the last column holds remarks of any length, or none
        return names
    if names_positions(names) and not columns_given:
        raise InputError(
            f"{source}: the header has {len(names)} words but the rows have {layout.width} cells. "
            "Give --columns by number, as in 2,3,4."
        )
    return None
