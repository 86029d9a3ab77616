"""Units of length, as files and users spell them."""

import math
import re

FOOT = 0.3048
US_FOOT = 1200 / 3937
METRES = {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": FOOT, "us-ft": US_FOOT}

_SPELLINGS = {
    "m": r"m|met(er|re)s?|m(a|ab|b)?(sl|msl|od)",
    "km": r"km|kilomet(er|re)s?",
    "cm": r"cm|centimet(er|re)s?",
    "mm": r"mm|millimet(er|re)s?",
    "ft": r"i?ft|f(oo|ee)t|int(l|ernational)?f(oo|ee)?t|f(oo|ee)?ta?m?sl",
    "us-ft": r"(us|s|survey|ussurvey)f(oo|ee)?t|f(oo|ee)?tus",
}


def metres_per(unit: str | None) -> float | None:
    """Return the length of a unit, or None if the text names none."""
    letters = re.sub(r"[\s_.\-]", "", (unit or "").lower())
    return next((METRES[name] for name, form in _SPELLINGS.items() if re.fullmatch(form, letters)), None)


def is_foot(metres: float | None) -> bool:
    """Tell whether a length is one of the feet, which differ by a few parts in a million."""
    return metres is not None and math.isclose(metres, FOOT, rel_tol=1e-4)


def unit_name(metres: float) -> str:
    known = (name for name, length in METRES.items() if math.isclose(length, metres, rel_tol=1e-9))
    return next(known, f"units of {metres:.9g} m")
