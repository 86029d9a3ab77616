"""Numbers as people write them: either decimal mark, grouped digits, degrees and minutes, gaps."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from proc.io.contents import Cell

_GAP = re.compile(
    r"|[-.?*\u2013\u2014]+|n\.?/?[ad]\.?|[-+]?(nan|inf|infinity)|null|none|nil|missing|no[ _-]?data"
    r"|#[a-z/0]+[!?]|#n/?[av]|-?1\.#(ind|qnan|inf)0*",
    re.IGNORECASE,
)
_ANGLE = re.compile(
    r"([NSEW-]?) ?(\d{1,3}(?:\.\d+)?) ?(?:[°o] ?(?:(\d\d?(?:\.\d+)?) ?['\u2032\u2019] ?"
    r"(?:(\d\d?(?:\.\d+)?) ?(?:\"|''|\u2032\u2032|\u201d) ?)?)?)?([NSEW]?)"
)


def _forms(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    return re.compile(rf"[-+]?(?=[{mark}]?\d)(?:{whole})(?:[{mark}]\d*)?(?:[eE][-+]?\d+|[dD][-+]\d+)?")


_FORMS = {".": _forms(".", ","), ",": _forms(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("dD", "ee", ", '\u2019"),
    ",": str.maketrans("dD,", "ee.", ". '\u2019"),
}


def number(cell: Cell, decimal: str) -> float | None:
    """Return a cell's number: NaN for a gap such as "n/a" or an infinity, and None for anything else."""
    if not isinstance(cell, str):
        return cell if math.isfinite(cell) else math.nan
    if "_" not in cell and (decimal == "." or "." not in cell):
        try:
            value = float(cell if decimal == "." else cell.replace(",", "."))
        except ValueError:
            pass
        else:
            return value if math.isfinite(value) else math.nan
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").strip(" \t\ufeff\u200b\x1a")
    text = re.sub(r"(?<=\d) ?m$", "", text)  # metres need no converting
    if _FORMS[decimal].fullmatch(text):
        return number(float(text.translate(_TO_PLAIN[decimal])), decimal)
    return math.nan if _GAP.fullmatch(text) else _angle(text.replace(",", "."))


def _angle(text: str) -> float | None:
    match = _ANGLE.fullmatch(text)
    if match is None:
        return None
    before, degrees, minutes, seconds, after = match.groups("")
    if re.fullmatch(r"\d\.\d*E", text):  # more likely an exponent that was cut off
        return None
    marked = "°" in text or minutes or ("." in degrees and (before + after).strip("-"))
    if not marked or (before and after) or max(float(minutes or 0), float(seconds or 0)) > 60:
        return None
    size = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if before + after in ("S", "W", "-") else size


def is_number(cell: Cell) -> bool:
    """Tell whether a cell holds a number, with either decimal mark."""
    value = number(cell, ".")
    if value is None:
        value = number(cell, ",")
    return value is not None and not math.isnan(value)


def is_gap(cell: Cell) -> bool:
    value = number(cell, ".")
    return value is not None and math.isnan(value)


def decimal_mark(cells: Iterable[Cell]) -> tuple[str | None, str | None]:
    """Return the mark that most cells prove, if any does, and a cell that reads both ways, like 1,234."""
    votes: Counter[str] = Counter()
    doubtful = None
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell) and not is_gap(cell):
            point, comma = number(cell, "."), number(cell, ",")
            if (point is None) != (comma is None):
                votes["." if comma is None else ","] += 1
            elif point != comma and (doubtful is None or "," in cell):
                doubtful = cell
    return (votes.most_common(1)[0][0] if votes else None), doubtful
