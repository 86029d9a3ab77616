"""Compiled reading of the plain lines of a large text table.

It accepts only lines about which there is no doubt. Every other line is left to the Python
reader, which decides what to skip or refuse.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.io.table import RowReader
from proc.jit import compiled, in_parallel

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int64]

_NEWLINE, _TAB, _SPACE, _QUOTE, _PLUS, _MINUS, _ZERO, _NINE, _LOWER_E = b'\n\t "+-09e'
_COMMENT_STARTS = tuple(b"#%/>!`~")
_MAX_DIGITS = 19  # any 19 digits fit in 64 bits
_MAX_POWER = 60
_EXACT_POWER = 22  # the last power of ten that a float holds exactly


def _powers_of_ten() -> Floats:
    """Return each power as the sum of two floats."""
    exact = [Fraction(10) ** power for power in range(-_MAX_POWER, _MAX_POWER + 1)]
    return np.array([(float(value), float(value - Fraction(float(value)))) for value in exact])


_POWERS = _powers_of_ten()


def scan(data: bytes, reader: RowReader) -> tuple[Ints, Floats, NDArray[np.bool_]]:
    """Return where each line starts, the chosen numbers of each line, and which lines were read."""
    text = np.frombuffer(data, np.uint8)
    starts = np.concatenate([[0], np.flatnonzero(text == _NEWLINE) + 1])
    count, indices = len(starts) - 1, reader.choice.indices
    table, read = np.empty((count, len(indices))), np.zeros(count, bool)
    slots = np.full(max(indices) + 1, -1)
    slots[indices] = range(len(indices))
    marks = ord(str(reader.separator)), ord(reader.decimal), reader.least, reader.most
    in_parallel(_scan, count, text, starts, slots, *marks, table, read)
    for slot, index in enumerate(indices):
        if slots[index] != slot:  # a column that is both a coordinate and a value
            table[:, slot] = table[:, slots[index]]
    return starts, table, read


@compiled
def _scan(
    start: int,
    stop: int,
    text: Bytes,
    starts: Ints,
    slots: Ints,
    separator: int,
    decimal: int,
    least: int,
    most: int,
    table: Floats,
    read: NDArray[np.bool_],
) -> None:
    blanks = separator == _SPACE
    for line in range(start, stop):
        at, column, plain = starts[line], 0, True
        while plain:
            while text[at] == _SPACE or (blanks and text[at] == _TAB):
                at += 1
            if column == 0 and (text[at] in _COMMENT_STARTS or text[at] == _TAB):
                plain = False
            if not plain or (blanks and text[at] == _NEWLINE):
                break
            in_quotes = text[at] == _QUOTE
            at += in_quotes
            if column < len(slots) and slots[column] >= 0:
                value, at = _number(text, at, decimal)
                table[line, slots[column]] = value
                plain = not np.isnan(value)
            else:
                while text[at] != _NEWLINE and text[at] != _QUOTE:
                    if not in_quotes and (text[at] == separator or (blanks and text[at] == _TAB)):
                        break
                    at += 1
            if in_quotes:
                plain = plain and text[at] == _QUOTE
                at += plain
            column += 1
            while not blanks and text[at] == _SPACE:
                at += 1
            if text[at] == _NEWLINE:
                break
            plain = plain and (text[at] == separator or (blanks and text[at] == _TAB))
            at += 1
            if column >= most and text[at] == _NEWLINE:  # a separator that ends the line
                break
        read[line] = plain and least <= column <= most


@compiled
def _number(text: Bytes, at: int, decimal: int) -> tuple[float, int]:
    """Read a number, and return it with the place after it; NaN if there is no plain number here."""
    sign = -1.0 if text[at] == _MINUS else 1.0
    at += text[at] == _MINUS or text[at] == _PLUS
    digits, significant, seen, power, past_mark = np.uint64(0), 0, 0, 0, False
    while True:
        if _ZERO <= text[at] <= _NINE:
            digits = digits * np.uint64(10) + np.uint64(text[at] - _ZERO)
            significant += significant > 0 or text[at] != _ZERO
            seen += 1
            power -= past_mark
        elif text[at] == decimal and not past_mark:
            past_mark = True
        else:
            break
        at += 1
    if text[at] | 32 == _LOWER_E:
        direction = -1 if text[at + 1] == _MINUS else 1
        at += 2 if text[at + 1] == _MINUS or text[at + 1] == _PLUS else 1
        exponent, first = 0, at
        while _ZERO <= text[at] <= _NINE and at - first < 4:
            exponent = 10 * exponent + text[at] - _ZERO
            at += 1
        seen *= at > first
        power += direction * exponent
    if seen == 0 or significant > _MAX_DIGITS or abs(power) > _MAX_POWER:
        return np.nan, at
    if significant <= 15 and -_EXACT_POWER <= power <= 0:  # both are exact, so one rounding (Clinger 1990)
        return sign * float(digits) / _POWERS[_MAX_POWER - power, 0], at
    return sign * _scaled(digits, power), at


@compiled
def _scaled(digits: np.uint64, power: int) -> float:
    """Return ``digits * 10**power`` from a product of twice the precision, or NaN if it is near a tie."""
    high = float(digits)
    low = float(np.int64(digits - np.uint64(high)))
    factor, rest = _POWERS[_MAX_POWER + power, 0], _POWERS[_MAX_POWER + power, 1]
    product = high * factor
    (a, b), (c, d) = _halves(high), _halves(factor)
    error = ((a * c - product) + a * d + b * c) + b * d + (high * rest + low * factor)  # Dekker 1971
    margin = 1e-29 * product
    return product + error if product + (error - margin) == product + (error + margin) else np.nan


@compiled
def _halves(value: float) -> tuple[float, float]:
    spread = value * (2.0**27 + 1.0)
    upper = spread - (spread - value)
    return upper, value - upper
