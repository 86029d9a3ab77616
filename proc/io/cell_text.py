"""The cells of a raster that is written as text, after its header."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from proc import progress
from proc.checks import Floats
from proc.errors import InputError
from proc.io.contents import check_count, quoted
from proc.io.numerals import number


def grid_number(path: Path, line: int, word: str) -> float:
    value = number(word.replace(",", "."), ".")
    if value is None:
        raise InputError(f"{path}, line {line}: {quoted(word)} is not a number.")
    return value


def read_cells(path: Path, lines: Iterable[tuple[int, str]], rows: float, cols: float) -> Floats:
    """Read as many cells as a header announced, however they are spread over the numbered lines."""
    if not (rows >= 1 and cols >= 1) or rows % 1 or cols % 1:
        raise InputError(f"{path}: its header gives {cols:g} x {rows:g} cells.")
    count = int(rows) * int(cols)
    check_count(str(path), count, "cells")
    if 2 * count > path.stat().st_size:
        raise InputError(f"{path}: it is too short for the {count:,} cells of its header.")
    array, filled = np.empty(count), 0
    with progress.task("Reading", count) as advance:
        for line, text in lines:
            words = text.split()
            if filled == count and words and number(words[0], ".") is None:
                break  # some programs add notes below the grid
            if filled + len(words) > count:
                raise InputError(
                    f"{path}, line {line}: there are more than the {count:,} cells of its header."
                )
            try:
                array[filled : filled + len(words)] = words
            except ValueError:
                array[filled : filled + len(words)] = [grid_number(path, line, word) for word in words]
            filled += len(words)
            advance(len(words))
    if filled < count:
        raise InputError(f"{path}: it is cut short, with {filled:,} of the {count:,} cells of its header.")
    return array.reshape(int(rows), int(cols))
