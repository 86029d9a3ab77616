"""Shader text with its includes filled in, and driver messages traced back to files."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from proc.bundled import SHADERS
from proc.errors import GLError

_INCLUDE = re.compile(r'\s*#include\s+"([^"]+)"')
_DRIVER_PLACE = re.compile(r"\b0[:(](\d+)\)?")  # Mesa and Apple write 0:12, NVIDIA 0(12)


@dataclass(frozen=True)
class Source:
    text: str
    places: tuple[str, ...]  # the file and line that each line of the text came from

    def explain(self, log: str) -> str:
        """Replace the line numbers in a compiler's log by file names and lines."""

        def place(match: re.Match[str]) -> str:
            line = int(match[1])
            return self.places[line - 1] if 0 < line <= len(self.places) else match[0]

        return _DRIVER_PLACE.sub(place, log)

    def place_of(self, uniform: str) -> str:
        """Return the file and line of a uniform's declaration."""
        found = re.search(rf"\buniform\b[^;\n]*\b{re.escape(uniform)}\b", self.text)
        return self.places[self.text.count("\n", 0, found.start()) if found else 0]


def included(text: str) -> list[str]:
    """Return the names that a text includes itself."""
    return [found[1] for line in text.splitlines() if (found := _INCLUDE.match(line))]


def assemble(name: str, generated: Mapping[str, str] | None = None) -> Source:
    """Return a file of ``shaders/`` as GLSL 330, each include once. `generated` adds virtual files."""
    virtual = generated or {}
    lines, places, seen = ["#version 330 core"], [name], set()

    def add(file: str, asker: str) -> None:
        seen.add(file)
        try:
            text = virtual[file] if file in virtual else (SHADERS / file).read_text("utf-8-sig", "replace")
        except OSError as error:
            raise GLError(f'{asker}: cannot read "{file}" ({error.strerror}).') from None
        for number, line in enumerate(text.splitlines(), 1):
            include = _INCLUDE.match(line) if "#" in line else None
            if not include:
                lines.append(line)
                places.append(f"{file}, line {number}")
            elif include[1] not in seen:
                add(include[1], f"{file}, line {number}")

    add(name, str(SHADERS))
    return Source("\n".join(lines) + "\n", tuple(places))
