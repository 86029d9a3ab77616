"""A field as plain data: calls to library shaders, one table of texels, and a few parameters.

Every GLSL twin takes a position ``vec4(x, y, z, footprint)`` and returns ``vec4(value, gradient)``.
The footprint is the width of the pixel or voxel being filled: noise finer than that fades to its
mean. Zero gives the exact field. Axes that a field lacks are zero. Four axes do not fit, so a 4D twin
takes a ``Position4`` and returns a ``Result4``, which hold the same (shaders/field/wide.glsl).

Shaders have only float32, so positions are relative to an origin and values to a level, both kept
here in float64. Tables must not depend on the origin, and the text must depend on nothing but the
field's structure: then moving the origin or editing a coefficient compiles nothing.
"""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from proc.checks import Floats
from proc.errors import InputError

MAX_PARAMETERS = 1024  # vec4s in the 16 kB uniform block that GL 3.3 promises
MAX_TEXELS = 256 * 1024 * 1024  # 256 layers of 1024 x 1024, likewise
MAX_TURNS = 60_000  # llvmpipe silently ends all loops after 65,535 turns in one pixel


@dataclass(frozen=True)
class Place:
    """A position in the shader: the true one is ``origin + name.xyz``."""

    name: str
    origin: Floats  # three numbers, with zeros for missing axes; four in 4D
    stretch: float = 1.0  # units here for each unit of the outermost position

    @property
    def position_type(self) -> str:
        return "Position4" if len(self.origin) == 4 else "vec4"

    @property
    def result_type(self) -> str:
        return "Result4" if len(self.origin) == 4 else "vec4"


@dataclass(frozen=True)
class Term:
    """A result in the shader: the true value is ``level + name.x``."""

    name: str
    level: float = 0.0


@dataclass(frozen=True)
class Twin:
    """All that a shader needs to evaluate ``vec4 field(vec4 position)``."""

    source: str
    tables: tuple[NDArray[Any], ...]  # each (n, 4) of 32-bit numbers, laid end to end in one texture
    parameters: NDArray[np.int32]  # (n, 4); floats are stored by their bits
    level: float
    grain: float  # the shortest distance over which the field changes much
    exact: bool  # False if a part of the field has no twin and was sampled to a raster


class Describable(Protocol):
    def _twin(self, glsl: "TwinBuilder", at: Place) -> Term: ...


class TwinBuilder:
    """Collects the calls, tables and parameters of a tree of fields."""

    def __init__(self) -> None:
        self._includes: dict[str, None] = {"field/parameters.glsl": None}
        self._lines: list[str] = []
        self._parameters: list[NDArray[np.int32]] = []
        self._tables: list[NDArray[Any]] = []
        self._addresses: dict[int, int] = {}
        self._texels = 0
        self._terms: dict[tuple[int, str], tuple[Describable, Term]] = {}
        self._grain, self._turns = np.inf, 0
        self.exact = True

    def term(self, field: Describable, at: Place) -> Term:
        """Evaluate another field; one that appears twice at a place is computed once."""
        key = (id(field), at.name)
        if key not in self._terms:
            self._terms[key] = (field, field._twin(self, at))
        return self._terms[key][1]

    def call(self, shader: str, function: str, *arguments: str, returns: str = "vec4") -> str:
        """Call a function of a library shader, and return the name of its result."""
        self._includes[shader] = None
        name = f"v{len(self._lines)}"
        self._lines.append(f"    {returns} {name} = {function}({', '.join(arguments)});")
        return name

    def widened(self, at: Place) -> str:
        """Return the name of a position as a Position4, for a function that serves all dimensions."""
        if len(at.origin) == 4:
            return at.name
        return self.call("field/wide.glsl", "widened", at.name, returns="Position4")

    def fitted(self, at: Place, result: str) -> str:
        """Return the name of a Result4 in the type that a twin returns at `at`."""
        return result if len(at.origin) == 4 else self.call("field/wide.glsl", "narrowed", result)

    def floats(self, *values: float) -> str:
        """Return a vec4 expression for up to four numbers."""
        return self._parameter("field_floats", np.array(values, np.float32).view(np.int32))

    def ints(self, *values: int) -> str:
        """Return an ivec4 expression for up to four integers, wrapped to 32 bits."""
        words = np.array([int(value) & 0xFFFFFFFF for value in values], np.uint32)
        return self._parameter("field_ints", words.view(np.int32))

    def table(self, texels: NDArray[Any]) -> int:
        """Return the address of an (n, 4) array of 32-bit numbers. Pass the same object each time."""
        if id(texels) not in self._addresses:
            if texels.ndim != 2 or texels.shape[1] != 4 or texels.itemsize != 4:
                raise TypeError(f"a table is (n, 4) of 32-bit numbers, not {texels.shape} of {texels.dtype}")
            if self._texels + len(texels) > MAX_TEXELS:
                raise InputError(f"This field needs more than the {MAX_TEXELS:,} texels a shader can read.")
            self._addresses[id(texels)] = self._texels
            self._tables.append(texels)
            self._texels += len(texels)
        return self._addresses[id(texels)]

    def grain(self, at: Place, length: float) -> None:
        """State that the field changes much over `length`, which bounds how far an origin serves."""
        self._grain = min(self._grain, length / at.stretch)

    def loops(self, turns: int) -> None:
        """State that a call takes this many turns of its loops."""
        self._turns += turns
        if self._turns > MAX_TURNS:
            raise InputError(
                f"This field is too long for one shader ({MAX_TURNS:,} turns of its loops). "
                "Use fewer octaves, waves or impulses."
            )

    def _parameter(self, reader: str, words: NDArray[np.int32]) -> str:
        if len(self._parameters) == MAX_PARAMETERS:
            raise InputError(f"This field has too many parts for one shader ({MAX_PARAMETERS} parameters).")
        row = np.zeros(4, np.int32)
        row[: len(words)] = words
        self._parameters.append(row)
        return f"{reader}({len(self._parameters) - 1})"

    def finish(self, at: Place, result: Term) -> Twin:
        lines = [f'#include "{shader}"' for shader in self._includes]
        if len(at.origin) == 4:
            lines += ['#include "field/wide.glsl"', "#define FIELD_IS_4D"]
        lines += [f"{at.result_type} field({at.position_type} {at.name}) {{", *self._lines]
        lines += [f"    return {result.name};", "}", ""]
        parameters = np.array(self._parameters, np.int32).reshape(-1, 4)
        return Twin("\n".join(lines), tuple(self._tables), parameters, result.level, self._grain, self.exact)


def padded(vector: ArrayLike) -> Floats:
    """Return a vector as three numbers or, in 4D, four."""
    given = np.asarray(vector, np.float64)
    return np.concatenate([given, np.zeros(max(3 - len(given), 0))])


def describe(field: Describable, origin: ArrayLike) -> Twin:
    """Describe `field` for positions that are given relative to `origin`."""
    glsl, at = TwinBuilder(), Place("position", padded(origin))
    return glsl.finish(at, glsl.term(field, at))
