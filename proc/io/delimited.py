"""Text tables: CSV with any separator, XYZ, PNEZD, GSLIB and GMT's segments."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, repeat
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from proc import progress
from proc.checks import Floats
from proc.errors import InputError
from proc.io.contents import MAX_COUNT, Scatter, check_count
from proc.io.dialect import Line, ends_in_quotes, find_dialect, is_comment, split
from proc.io.numerals import is_number
from proc.io.options import ReadOptions
from proc.io.table import SAMPLE_ROWS, RowReader
from proc.io.text import opened_text

MAX_LINE = 1 << 20  # characters
_BLOCK = 1 << 22  # characters read at a time
_COMPILE_FROM_BYTES = 1 << 22  # a smaller file is read sooner than numba loads
_BLOCKS_AHEAD = 3
_MAX_CELL_LINES = 100
_FOOTER_LINES = 20  # where a row of totals, which looks like any other to the compiled reader, can be

_Scanned = tuple[bytes, NDArray[np.int64], Floats, NDArray[np.bool_]]  # the text, and what `scan` returns


def read_delimited(path: Path, options: ReadOptions) -> Scatter:
    source, size = str(path), path.stat().st_size
    options.allow(source, "a text table", "columns", "values", "decimal", "encoding")
    with opened_text(path, options.encoding) as file:
        blocks = _blocks(source, file)
        first = next(blocks, "")
        format, separator, layout = find_dialect(source, _sample(first), bool(options.columns))
        reader = RowReader(source, layout, options, "line", separator)
        line = layout.data[0][0]
        block = first.split("\n", line - 1)[-1]
        compiled = size >= _COMPILE_FROM_BYTES and separator.isascii() and reader.rows is None
        result, count = np.empty((0, len(reader.choice.indices))), 0
        with progress.task("Reading", size) as advance:
            blocks = chain([block], blocks)
            for block, scanned in _scanned_ahead(reader, blocks) if compiled else zip(blocks, repeat(None)):
                if scanned is None:
                    table, lines = _read_plainly(reader, block, line)
                else:
                    table, lines = _read_the_rest(reader, scanned, line)
                line, count = line + lines, count + len(table)
                check_count(source, count, "rows or more")
                if count > len(result):  # guess the whole from this block; untouched memory costs nothing
                    expected = min(int(1.05 * len(table) * size / len(block)), MAX_COUNT)
                    shape = (max(expected, count + count // 2), table.shape[1])
                    result, before = np.empty(shape, order="F"), result  # later checks run down the columns
                    result[: count - len(table)] = before[: count - len(table)]
                result[count - len(table) : count] = table
                advance(len(block))
    last = block[block.rfind("\n") + 1 :]
    cells = split(last, separator)
    if cells and is_number(cells[0]) and len(cells) < reader.least and not last.endswith('"'):
        raise InputError(f"{source}, line {line - 1}: the file ends in the middle of a row. Is it cut short?")
    return reader.scatter(format, result[:count])


def _blocks(source: str, file: TextIO) -> Iterator[str]:
    """Yield runs of whole lines that do not end inside quotes."""
    while block := file.read(_BLOCK):
        inside = '"' in block and block.count('"') % 2 == 1
        for _ in range(_MAX_CELL_LINES):
            rest = file.readline(MAX_LINE)
            if len(rest) == MAX_LINE:
                raise InputError(f"{source}: it has a line of more than {MAX_LINE:,} characters.")
            block += rest
            inside ^= rest.count('"') % 2 == 1
            if not inside or not rest:
                break
        yield block


def _sample(block: str) -> list[Line]:
    """Return the first lines, each quoted cell on one of them, reaching past any length of comments."""
    lines, sample, rows, done = block.split("\n"), [], 0, 0
    for index, text in enumerate(lines):
        if index >= done:
            separator = next((mark for mark in ",;\t|" if ends_in_quotes(text, mark)), " ")
            text, done = _record(lines.__getitem__, index, len(lines), separator)
            sample.append((index + 1, text[:MAX_LINE]))
            rows += bool(text.strip()) and not is_comment(text)
            if rows == SAMPLE_ROWS:
                break
    return sample


def _record(line_at: Callable[[int], str], index: int, count: int, separator: str) -> tuple[str, int]:
    """Return the row that starts on a line, and the index of the line after it."""
    text = line_at(index)
    if ends_in_quotes(text, separator) and not is_comment(text):
        cells = len(split(text, separator))
        joined = text
        for later in range(index + 1, min(index + _MAX_CELL_LINES, count)):
            more = line_at(later)
            parts = more.split(separator)
            if len(parts) >= cells and sum(map(is_number, parts)) >= 2 and '"' not in parts[0]:
                break  # the next row of data: the quote was a ditto or inch mark
            joined += "\n" + more
            if more.count('"') % 2 and not ends_in_quotes(joined, separator):
                return joined, later + 1
        return text.replace('"', ""), index + 1
    return text, index + 1


def _read_plainly(reader: RowReader, block: str, first_line: int) -> tuple[Floats, int]:
    """Return the numbers of a block, and how many lines it has."""
    lines = block.removesuffix("\n").split("\n")
    table, kept = np.empty((len(lines), len(reader.choice.indices))), np.zeros(len(lines), bool)
    _read_lines(reader, lines.__getitem__, range(len(lines)), first_line, table, kept)
    return table[kept], len(lines)


def _scanned_ahead(reader: RowReader, blocks: Iterable[str]) -> Iterator[tuple[str, _Scanned]]:
    """Yield each block with what compiled code read of it, while threads work on the next ones."""
    from proc.io.scanner import scan

    def scanned(block: str) -> tuple[str, _Scanned]:
        data = (block if block.endswith("\n") else block + "\n").encode()
        return block, (data, *scan(data, reader))

    with ThreadPoolExecutor(_BLOCKS_AHEAD) as pool:
        waiting: deque[Future[tuple[str, _Scanned]]] = deque()
        for block in blocks:
            waiting.append(pool.submit(scanned, block))
            if len(waiting) > _BLOCKS_AHEAD:
                yield waiting.popleft().result()
        yield from (job.result() for job in waiting)


def _read_the_rest(reader: RowReader, scanned: _Scanned, first_line: int) -> tuple[Floats, int]:
    """Finish a scanned block as `_read_plainly` would: compiled code leaves every line that is not plain."""
    data, starts, table, kept = scanned
    kept[-_FOOTER_LINES:] = False

    def line_at(index: int) -> str:
        return data[starts[index] : starts[index + 1] - 1].decode()

    _read_lines(reader, line_at, np.flatnonzero(~kept).tolist(), first_line, table, kept)
    return table if kept.all() else table[kept], len(table)


def _read_lines(
    reader: RowReader,
    line_at: Callable[[int], str],
    indices: Iterable[int],
    first_line: int,
    table: Floats,
    kept: NDArray[np.bool_],
) -> None:
    separator, done = str(reader.separator), 0
    blank = separator + ' \t"\x1a\xa0'
    for index in indices:
        if index < done:
            continue
        text = line_at(index)
        if '"' in text:
            text, done = _record(line_at, index, len(table), separator)
            kept[index:done] = False
        if text.strip(blank) and not is_comment(text):
            found = reader.numbers(first_line + index, split(text, separator))
            if found is not None:
                table[index], kept[index] = found, True
