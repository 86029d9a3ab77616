"""Shader text with its includes filled in, and driver messages traced back to files."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from proc.bundled import SHADERS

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


def assemble(name: str, generated: Mapping[str, str] | None = None) -> Source:
    """Return a file of ``shaders/`` as GLSL 330, each include once. `generated` adds virtual files."""
    virtual = generated or {}
    lines, places, seen = ["#version 330 core"], [name], set()

    def add(file: str) -> None:
        seen.add(file)
        text = virtual[file] if file in virtual else (SHADERS / file).read_text(encoding="utf-8")
        for number, line in enumerate(text.splitlines(), 1):
            include = _INCLUDE.match(line)
            if not include:
                lines.append(line)
                places.append(f"{file}, line {number}")
            elif include[1] not in seen:
                add(include[1])

    add(name)
    return Source("\n".join(lines) + "\n", tuple(places))
