"""What a column's heading says: which quantity it holds, and in what unit."""

import re
import unicodedata
from dataclasses import dataclass

from proc.io.units import metres_per

# In order of preference. Words of other languages are written without their accents.
_WORDS = {
    "x": "easting eastings east x e rechtswert ostwert ost este leste est oost utme utmx",
    "y": "northing northings north y n hochwert nordwert nord norte noord utmn utmy",
    "lon": "longitude lon long lng longitud laengengrad langengrad долгота 经度 経度",
    "lat": "latitude lat latitud breitengrad широта 纬度 緯度",
    "height": "z elevation elev ele height altitude alt hohe hoehe cota altura altitud elevacion quota "
    "hoogte высота 高程 標高 rl level h el depth",
    "value": "value val",
    "label": "id fid oid objectid pointid point pt pnt p no nr num number index idx record row station "
    "punkt punktnummer name code unnamed",
}
_ROLES = {word: (role, rank) for role, words in _WORDS.items() for rank, word in enumerate(words.split())}
# Words that leave a single letter its meaning: "X coord" is x, while "n samples" is no northing.
_FILLER = re.compile(
    r"\d+|coords?|coordinates?|koord(inate)?|loc|location|pos|position|point|utm|grid|map|gps|local|world|"
    r"proj|wgs|nad|etrs|dd|deg|degrees?|decimal|val|value|axis|data"
)
_SIDES = ("n", "s", "e", "w", "north", "south", "east", "west")
_DOUBT = re.compile(
    r"err(or)?|sd|std(ev)?|sigma|acc(uracy)?|rms|res(idual)?|offset|delta|vel(ocity)?|ant(enna)?"
)


@dataclass(frozen=True)
class Heading:
    text: str
    #: The text in lower case, without its unit.
    name: str
    role: str | None
    rank: int
    unit: float | None  # metres
    in_degrees: bool = False
    #: Whether it counts degrees west or south, which are written without their sign.
    reversed: bool = False


def heading(text: str) -> Heading:
    text = " ".join(text.split())
    bracket = re.search(r"[(\[]([^)\]]*)[)\]]", text)
    name = (text[: bracket.start()] + text[bracket.end() :] if bracket else text).strip()
    words = _words(name)
    inside = [bracket[1], *_words(bracket[1])] if bracket else []
    endings = ["".join(words[start:]) for start in range(1, min(len(words), 8))]
    unit = next(filter(None, map(metres_per, inside + endings)), None)
    words = words[:1] + [word for word in words[1:] if not metres_per(word) and word not in ("us", "survey")]
    sides = [word for word in words[1:] + inside if word.lower() in _SIDES]
    role, rank = _role(words[:1] + [word for word in words[1:] if word not in sides])
    if role not in ("lon", "lat"):
        sides, (role, rank) = [], _role(words)
    in_degrees = any(re.fullmatch(r"°|deg(rees?)?|dd", word) for word in words[1:] + inside)
    reverse = any(side.lower()[0] in "ws" for side in sides) and not any(s.lower()[0] in "en" for s in sides)
    return Heading(text, name.casefold(), role, rank, unit, in_degrees, reverse)


def names_positions(texts: list[str]) -> bool:
    """Tell whether a row names both horizontal coordinates."""
    roles = {heading(text).role for text in texts}
    return {"x", "y"} <= roles or {"lon", "lat"} <= roles


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    plain = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    words = re.findall(r"[^\W\d_]+|\d+", plain.casefold())
    joined = [re.fullmatch(rf"([xyz])({_FILLER.pattern})", word) for word in words]
    return [
        part
        for word, match in zip(words, joined, strict=True)
        for part in (match.group(1, 2) if match else [word])
    ]


def _role(words: list[str]) -> tuple[str | None, int]:
    if not words:
        return "label", 0
    if any(_DOUBT.fullmatch(word) for word in words):
        return None, 0
    core = [word for word in words if not _FILLER.fullmatch(word)] or words[:1]
    if len(core) == 1:
        return _ROLES.get(core[0], (None, 0))
    if _ROLES.get(core[-1], ("",))[0] == "label":
        return "label", 0
    for word in core:  # as in "ground elevation"; it ranks after every plain heading
        role, rank = _ROLES.get(word, (None, 0))
        if role in ("x", "y", "lon", "lat", "height") and len(word) > 2 and word not in ("long", "est"):
            return role, 100 + rank
    return None, 0
