"""Rows of cells, from text or a sheet, to numbers: finds the header and checks every row."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from proc.checks import Floats
from proc.errors import InputError
from proc.io.columns import choose
from proc.io.contents import Cell, Scatter, check_count, counted, log, quoted
from proc.io.headings import heading, names_positions
from proc.io.numerals import decimal_mark, is_gap, is_number, number
from proc.io.options import ReadOptions
from proc.io.units import metres_per

SAMPLE_ROWS = 1000  # the layout is worked out from this many rows
MAX_COLUMNS = 16_384

# The first cell of a row that sums up the others.
_SUMMARY = re.compile(
    r"\s*((grand |sub-?)?totals?|sum|summe|gesamt|average|avg|mean|mittelwert|moyenne|итого|合计|合計)[:\s]*",
    re.IGNORECASE,
)

Row = tuple[int, Sequence[Cell]]  # a line or row number, and its cells


@dataclass(frozen=True)
class Layout:
    names: list[str] | None
    #: The rows of the sample from the first row of data on.
    data: list[Row]
    width: int


def find_layout(source: str, sample: list[Row]) -> Layout:
    """Tell the titles and the header from the data."""
    if max((len(cells) for _, cells in sample), default=0) > MAX_COLUMNS:
        raise InputError(f"{source}: it has more than the limit of {MAX_COLUMNS:,} columns.")
    numbers = [{k for k, cell in enumerate(cells) if is_number(cell)} for _, cells in sample]
    full = [k for k, found in enumerate(numbers) if len(found) >= 2]
    if not full:
        raise InputError(f"{source}: it has no points: no row holds numbers in two or more cells.")
    width = Counter(len(sample[k][1]) for k in reversed(full)).most_common(1)[0][0]
    votes = Counter(column for k in full for column in numbers[k])
    usual = {column for column, count in votes.items() if 2 * count > len(full)}
    start = next((k for k in full if 2 * len(numbers[k] & usual) > len(usual)), full[0])
    texts = [[_as_text(cell) for cell in cells] for _, cells in sample[: start + 20]]
    clean = next((k for k in full if usual <= numbers[k]), start)
    named = [k for k in range(min(clean + 20, len(texts))) if _is_header(texts[k], numbers[k])]
    # A header that comes again among the data, as in joined files, is not where the data begin.
    named = [k for k in named if k <= clean] or [k for k in named[:1] if sum(j < k for j in full) < 2]
    if named:
        names, start = texts[named[-1]], named[-1] + 1
    else:
        above = [k for k in range(start) if sum(map(bool, texts[k])) >= max(2, len(usual))]
        above = [k for k in above if not numbers[k] or len(texts[k]) == width]
        if len(above) > 1 and _is_units(texts[above[-1]]):
            above.pop()
        if not above:
            return Layout(
                None,
                sample[min([start, *(k for k in full if k < start and len(texts[k]) == width)]) :],
                width,
            )
        names, start = texts[above[-1]], above[-1] + 1
    if (
        start < len(sample)
        and not numbers[start]
        and _is_units(units := list(map(_as_text, sample[start][1])))
    ):
        units = [unit.strip("()[] ") for unit in units] + [""] * len(names)
        names = [
            f"{name} ({unit})" if metres_per(unit) and not heading(name).unit else name
            for name, unit in zip(names, units, strict=False)
        ]
        start += 1
    return Layout(names, sample[start:], width)


def _is_header(texts: list[str], numbers: set[int]) -> bool:
    units = any(text.lower().startswith("degrees_") for text in texts)  # as in "degrees_east"
    return len(texts) - len(numbers) >= 2 and not units and names_positions(texts)


def _is_units(texts: list[str]) -> bool:
    known = [
        metres_per(text.strip("()[] ")) or text.lower().startswith(("deg", "°", "(", "[")) for text in texts
    ]
    names = [text for text, is_unit in zip(texts, known, strict=True) if len(text) > 1 and not is_unit]
    return any(known) and not any(heading(name).role in ("x", "y") for name in names)


def _as_text(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"


class RowReader:
    """Takes the chosen numbers out of each row, and keeps count of the rows that have none."""

    def __init__(
        self, source: str, layout: Layout, options: ReadOptions, place: str, separator: str | None = None
    ) -> None:
        """`place` is the word for a row in messages; `separator` is that of a text file."""
        self.source, self.place, self.separator = source, place, separator
        self.width = max(layout.width, len(layout.names or ()))
        if not layout.names and any(
            len(row) > self.width and not is_number(row[self.width]) for _, row in layout.data
        ):
            self.width += 1  # a description that most rows lack
        self.names = layout.names and layout.names + [""] * (self.width - len(layout.names))
        rows = [cells for _, cells in layout.data if sum(map(is_number, cells)) >= 2]
        if not rows:
            raise InputError(f"{source}: it has a header but no rows of numbers below it.")
        columns = [[cells[k] for cells in rows if k < len(cells)] for k in range(self.width)]
        filled = [[cell for cell in column if not is_gap(cell)] for column in columns]
        numeric = [bool(cells) and 2 * sum(map(is_number, cells)) > len(cells) for cells in filled]
        mark, _ = decimal_mark(
            chain.from_iterable(c for c, holds in zip(filled, numeric, strict=True) if holds)
        )
        sample = np.full((len(rows), self.width), np.nan)
        for k in np.flatnonzero(numeric):
            sample[: len(columns[k]), k] = [
                number(cell, options.decimal or mark or ".") for cell in columns[k]
            ]
        self.choice = choose(source, self.names, numeric, sample, options)
        self.decimal = options.decimal or self._decimal(mark, [filled[k] for k in self.choice.indices])
        #: With blanks as the separator, a gap shifts the cells after it; so a row needs all its numbers.
        self.least = 1 + max(
            self.choice.indices + (np.flatnonzero(numeric).tolist() if separator == " " else [])
        )
        #: A last column of words may hold the separator. After numbers, more numbers mean a broken row.
        self.most = len(layout.names) if layout.names and separator else self.width
        if separator and filled[self.most - 1] and not numeric[self.most - 1]:
            self.most = MAX_COLUMNS
        self.rows: list[list[Cell]] | None = [] if options.only_positions else None
        self._wordy: list[int] = []

    def _decimal(self, elsewhere: str | None, columns: list[list[Cell]]) -> str:
        mark, doubtful = decimal_mark(chain.from_iterable(columns))
        if mark or elsewhere or doubtful is None:
            return mark or elsewhere or ("," if self.separator == ";" else ".")
        if "," in doubtful:
            raise InputError(
                f"{self.source}: the comma in {quoted(doubtful)} may mark decimals or thousands, and no "
                "other number tells which. Give --decimal comma or --decimal point."
            )
        if self.separator == ";":
            notice = (
                "%s: the point in %s is taken to mark decimals. If it marks thousands, give --decimal comma."
            )
            log.warning(notice, self.source, quoted(doubtful))
        return "."

    def numbers(self, line: int, cells: Sequence[Cell]) -> list[float] | None:
        """Return the chosen numbers of a row, with NaN in its gaps, or None if it is not a row of data."""
        if isinstance(cells[0], str) and _SUMMARY.fullmatch(cells[0]):
            self._wordy.append(line)
            return None
        found = [number(cells[k], self.decimal) if k < len(cells) else math.nan for k in self.choice.indices]
        if None in found:
            used = [cells[k] for k in self.choice.indices if k < len(cells)]
            spread = sum(map(is_number, used))
            mistyped = len(cells) == self.width and all(re.search(r"\d", str(cell)) for cell in used)
            if (spread == 0 and not mistyped) or (
                spread == 1 and None in found[:2] and len(cells) != self.width
            ):
                self._wordy.append(line)
                return None
            raise self._not_a_number(line, cells, found.index(None))
        if len(cells) > self.most and is_number(cells[self.most]):
            cause = " Are its decimal commas also separators?" if self.separator == "," else ""
            raise InputError(
                f"{self.source}, {self.place} {line}: it has {len(cells)} cells where the table has "
                f"{self.most} columns.{cause}"
            )
        if self.separator == " " and len(cells) < self.least:
            found = [math.nan] * len(found)
        if self.rows is not None:
            self.rows.append([self._as_written(cell) for cell in cells] + [""] * (self.width - len(cells)))
        return found  # type: ignore[return-value]

    def _as_written(self, cell: Cell) -> Cell:
        """Keep a cell's text, such as the zeros of "007", unless it is a number with a comma."""
        value = number(cell, self.decimal) if isinstance(cell, str) and "," in cell else None
        return (cell.strip() if isinstance(cell, str) else cell) if value is None else value

    def _not_a_number(self, line: int, cells: Sequence[Cell], which: int) -> InputError:
        cell, column = cells[self.choice.indices[which]], self.choice.headings[which].text
        mark = "comma" if self.decimal == "," else "point"
        hint = f" The file is read with a decimal {mark}; --decimal sets that." if is_number(cell) else ""
        name = f"column {quoted(column)}" if self.names else column
        return InputError(
            f"{self.source}, {self.place} {line}: {quoted(str(cell).strip())} is not a number ({name}).{hint}"
        )

    def scatter(self, format: str, table: Floats) -> Scatter:
        """Describe all that was read."""
        result = self.choice.scatter(format, table)
        if self._wordy:
            result.dropped["text or totals"] = len(self._wordy)
            skipped = counted(len(self._wordy), self.place)
            log.warning(
                "%s: skipped %s of text or totals, from %s %d.",
                self.source,
                skipped,
                self.place,
                self._wordy[0],
            )
        if self.rows is not None:
            names = self.names or [f"column {k + 1}" for k in range(self.width)]
            result.rows = [list(names), *self.rows]
        return result


def read_rows(
    source: str,
    format: str,
    rows: Iterable[Row],
    options: ReadOptions,
    place: str,
    names: list[str] | None = None,
) -> Scatter:
    """Read a table whose cells are already apart. Without `names`, its header is looked for."""
    filled = (row for row in rows if any(cell != "" for cell in row[1]))
    sample = list(islice(filled, SAMPLE_ROWS))
    layout = Layout(names, sample, len(names)) if names else find_layout(source, sample)
    reader = RowReader(source, layout, options, place)
    found = (reader.numbers(line, cells) for line, cells in chain(layout.data, filled))
    table: Floats = np.fromiter(filter(None, found), f"({len(reader.choice.indices)},)f8")
    check_count(source, len(table), "rows")
    return reader.scatter(format, table)
