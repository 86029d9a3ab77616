"""Compiled reading of the plain lines of a large text table.

It accepts only lines about which there is no doubt. Every other line is left to the Python
reader, which decides what to skip or refuse.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.io.table import RowReader
from proc.jit import compiled

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int64]

_NEWLINE, _TAB, _SPACE, _QUOTE, _PLUS, _MINUS, _ZERO, _NINE, _LOWER_E = b'\n\t "+-09e'
_DOUBTFUL_START = np.isin(np.arange(256), list(b"#%/>!`~\t"))  # a comment, perhaps after a tab
_ONE, _TEN = np.uint64(1), np.uint64(10)
_FULL = np.uint64(10**18)  # from here on, another digit might not fit in 64 bits
_EXACT_DIGITS = np.uint64(2**53)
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
    table, read = np.empty((len(indices), count)).T, np.zeros(count, bool)
    slots = np.full(max(indices) + 1, -1)
    slots[indices] = range(len(indices))
    marks = ord(str(reader.separator)), ord(reader.decimal), reader.least, reader.most
    _scan(text, starts, slots, *marks, table.T, read)
    for slot, index in enumerate(indices):
        if slots[index] != slot:  # a column that is both a coordinate and a value
            table[:, slot] = table[:, slots[index]]
    return starts, table, read


@compiled
def _scan(
    text: Bytes,
    starts: Ints,
    slots: Ints,
    separator: int,
    decimal: int,
    least: int,
    most: int,
    columns: Floats,
    read: NDArray[np.bool_],
) -> None:
    # `at` is unsigned and `text` goes to no other function: else numba checks for a negative index
    # at every byte, and counts references at every number.
    blanks = separator == _SPACE
    second_separator = _TAB if blanks else separator
    for line in range(len(read)):
        at, column, plain = np.uint64(starts[line]), 0, True
        while plain:
            while text[at] == _SPACE or (blanks and text[at] == _TAB):
                at += _ONE
            if (column == 0 and _DOUBTFUL_START[text[at]]) or (blanks and text[at] == _NEWLINE):
                break
            in_quotes = text[at] == _QUOTE
            at += np.uint64(in_quotes)
            if column < len(slots) and slots[column] >= 0:
                negative = text[at] == _MINUS
                at += np.uint64(negative or text[at] == _PLUS)
                digits, first, power, marks = np.uint64(0), at, 0, 0
                while _ZERO <= text[at] <= _NINE and digits < _FULL:
                    digits = digits * _TEN + np.uint64(text[at] - _ZERO)
                    at += _ONE
                if text[at] == decimal:
                    at, marks = at + _ONE, 1
                    while _ZERO <= text[at] <= _NINE and digits < _FULL:
                        digits = digits * _TEN + np.uint64(text[at] - _ZERO)
                        at, power = at + _ONE, power - 1
                plain = bool(np.int64(at - first) > marks)
                if text[at] | 32 == _LOWER_E:
                    sign = text[at + _ONE]
                    at += np.uint64(2 if sign in (_MINUS, _PLUS) else 1)
                    exponent, first = 0, at
                    while _ZERO <= text[at] <= _NINE and exponent < 1000:
                        exponent, at = 10 * exponent + text[at] - _ZERO, at + _ONE
                    plain = plain and bool(at > first)
                    power += -exponent if sign == _MINUS else exponent
                value = _value(digits, power)
                columns[slots[column], line] = -value if negative else value
                plain = plain and not np.isnan(value)
            else:
                while text[at] != _NEWLINE and text[at] != _QUOTE:
                    if not in_quotes and (text[at] == separator or text[at] == second_separator):
                        break
                    at += _ONE
            if in_quotes:
                plain = plain and text[at] == _QUOTE
                at += np.uint64(plain)
            column += 1
            while not blanks and text[at] == _SPACE:
                at += _ONE
            if text[at] == _NEWLINE:
                break
            plain = plain and (text[at] == separator or text[at] == second_separator)
            at += _ONE
            if column >= most and text[at] == _NEWLINE:  # a separator that ends the line
                break
        read[line] = plain and least <= column <= most


@compiled
def _value(digits: np.uint64, power: int) -> float:
    """Return ``digits * 10**power`` correctly rounded, or NaN where that takes more than is done here."""
    if digits < _EXACT_DIGITS and -_EXACT_POWER <= power <= 0:  # so there is one rounding (Clinger 1990)
        return np.int64(digits) / _POWERS[_MAX_POWER - power, 0]
    return _scaled(digits, power) if abs(power) <= _MAX_POWER else np.nan


@compiled
def _scaled(digits: np.uint64, power: int) -> float:
    """Multiply at twice the precision, which settles the rounding unless the product is near a tie."""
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
