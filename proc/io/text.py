"""Text in whatever encoding it was saved."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from proc.errors import InputError
from proc.io.contents import log

_SAMPLE_BYTES = 1 << 18
_MARKS = (  # UTF-32 comes first, since its mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]


def first_bytes(path: Path, count: int = _SAMPLE_BYTES) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


def encoding_of(sample: bytes) -> str | None:
    """Return the encoding of a file that begins with `sample`, or None if it is not text."""
    for mark, name in _MARKS:
        if sample.startswith(mark):
            return name
    for name, high_bytes, low_bytes in ("utf-16-le", 1, 0), ("utf-16-be", 0, 1):
        if sample[high_bytes::2].count(0) > 0.4 * len(sample) and 0 not in sample[low_bytes::2]:
            return name
    if len(re.findall(rb"[\x00-\x08]", sample[:4096])) > 3:  # a stray one does not make a file binary
        return None
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    broken, beyond_ascii = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if 3 * broken <= beyond_ascii else _code_page(sample)


def _code_page(sample: bytes) -> str:
    """A table has too few words for statistics, unless whole words are outside ASCII."""
    worded = [line for line in sample.splitlines()[:2000] if re.search(rb"[\x80-\xff]{4}", line)]
    if worded:
        from charset_normalizer import from_bytes

        best = from_bytes(b"\n".join(worded), cp_isolation=_OTHER_SCRIPTS).best()
        if best is not None:
            return best.encoding
    return "cp1252"


@contextmanager
def opened_text(path: Path, encoding: str | None) -> Iterator[TextIO]:
    """Open text with any line ends. A byte that cannot be decoded becomes U+FFFD, which no number holds."""
    if encoding is None:
        encoding = encoding_of(first_bytes(path)) or "utf-8"
        if not encoding.startswith("utf"):
            log.info("%s: not Unicode, so its words are read as %s; --encoding sets another.", path, encoding)
    try:
        "".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f'"{encoding}" is not a text encoding, such as utf-8 or cp1250.') from None
    codec = "utf-8-sig" if codecs.lookup(encoding).name == "utf-8" else encoding
    try:
        with path.open(encoding=codec, errors="replace") as file:
            yield file
    except UnicodeError as error:
        raise InputError(f"{path}: it is not {encoding} text ({error}).") from None


def decoded(data: bytes, path: Path) -> str:
    """Return the text of a whole small file, with Unix line ends."""
    encoding = encoding_of(data)
    if encoding is None:
        raise InputError(f"{path}: it is not a text file.")
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        raise InputError(
            f"{path}: it is not {encoding} text throughout ({error}). Save it as UTF-8."
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
