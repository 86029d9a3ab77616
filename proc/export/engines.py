"""What each engine asks of a heightmap. The scale is rounded first, so the typed numbers are exact."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.errors import InputError, suggestion
from proc.export.job import Job
from proc.export.relief import USUAL_SIDE, Relief
from proc.io import placement
from proc.io.contents import quoted
from proc.io.placement import Placement

WHITE = 65535
_FLAT_M = 1.0  # the range given to a plain, since no engine takes a scale of zero


@dataclass(frozen=True)
class Coding:
    """A height is ``offset + scale * stored``."""

    offset: float
    scale: float
    #: What to type in, by the engine's own labels.
    settings: dict[str, Any] = field(default_factory=dict)


class Engine:
    """No engine in particular: shades run from the lowest height to the highest, and floats are metres."""

    title = ""
    suffixes: tuple[str, ...] = ()
    #: Where the settings go.
    place = ""
    first_row = "north"
    #: Whether green in a normal map points north, as in OpenGL, or south, as in DirectX.
    green_north = True
    #: Whether materials go four to an RGBA picture, or each to a grey one.
    splats = False

    def check_size(self, size: Sequence[int]) -> None:
        pass

    def nodes(self, size: Sequence[int] | None, plain: Placement) -> Placement:
        """Adapt the nodes that the export would have for no engine."""
        return plain

    def map_shape(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        return shape

    def coding(self, relief: Relief, origin: Floats, suffix: str) -> Coding:
        low, high = relief.limits
        if suffix in (".exr", ".tif", ".tiff"):
            return Coding(0.0, 1.0)
        return Coding(low, (high - low or _FLAT_M) / WHITE)


class _Unreal(Engine):
    """x east, y south, z up, in centimetres. A shade is 1/128 of the z scale, counted from 32768."""

    title, suffixes, green_north = "Unreal", (".png", ".r16"), False
    place = "Landscape mode > Manage > New > Import from File"

    _RECOMMENDED = (127, 253, 505, 1009, 2017, 4033, 8129)
    _LAYOUTS = tuple((quads, sections) for quads in (63, 127, 255, 31, 15, 7) for sections in (2, 1))
    _MOST_COMPONENTS = 32  # a side

    def _layout(self, sides: Sequence[int]) -> tuple[int, int]:
        """Return the quads along a section, and the sections along a component."""
        for quads, sections in self._LAYOUTS:
            counts = [(side - 1) / (quads * sections) for side in sides]
            if all(count.is_integer() and count <= self._MOST_COMPONENTS for count in counts):
                return quads, sections
        raise _wrong_size("Unreal needs a whole number of components", self._RECOMMENDED)

    def check_size(self, size: Sequence[int]) -> None:
        self._layout(size)

    def nodes(self, size: Sequence[int] | None, plain: Placement) -> Placement:
        if size is not None and len(size) == 2:
            return plain
        longer = size[0] if size else _covering(self._RECOMMENDED, plain)
        quads = math.prod(self._layout([longer]))
        span = np.subtract(plain[1][2:], plain[1][:2])
        components = np.maximum(np.round((longer - 1) / quads * span / span.max()), 1)
        return placement.by_size([int(count) * quads + 1 for count in components], plain[1])

    def coding(self, relief: Relief, origin: Floats, suffix: str) -> Coding:
        (low, high), sides = relief.limits, relief.heights.shape[::-1]
        middle = round(50 * (low + high))
        reach = max(100 * high - middle, middle - 100 * low) if high > low else 50 * _FLAT_M
        z_scale = _rounded_up(reach * 128 / 32767)
        quads, sections = self._layout(sides)
        x, y = 100 * (_middle(relief) - origin[:2])
        settings = {
            "Location": _typed(x, -y, middle),
            "Scale": _typed(*(100 * relief.steps), z_scale),
            "Section Size": f"{quads}x{quads} Quads",
            "Sections Per Component": f"{sections}x{sections}",
            "Number of Components": [(side - 1) // (quads * sections) for side in sides],
            "Overall Resolution": list(sides),
        }
        return Coding((middle - 256 * z_scale) / 100, z_scale / 12800, settings)


class _Unity(Engine):
    """x east, y up, z north. The first row lies at z = 0, and a shade is 1/65536 of the terrain's height."""

    title, suffixes, first_row, splats = "Unity", (".raw",), "south", True
    place = "Terrain Settings > Import Raw, and the terrain's Transform"

    _SIDES = tuple(2**power + 1 for power in range(5, 13))

    def check_size(self, size: Sequence[int]) -> None:
        if size[0] not in self._SIDES or size[-1] != size[0]:
            raise _wrong_size("Unity needs a square of a power of two plus one", self._SIDES)

    def nodes(self, size: Sequence[int] | None, plain: Placement) -> Placement:
        return placement.by_size([size[0] if size else _covering(self._SIDES, plain)] * 2, plain[1])

    def map_shape(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        return shape[0] - 1, shape[1] - 1  # splat maps are a power of two

    def coding(self, relief: Relief, origin: Floats, suffix: str) -> Coding:
        base, top = _base_and_top(relief)
        height = _rounded_up((top - base) * 65536 / WHITE)
        x, z = relief.bounds[:2] - origin[:2]
        settings = {
            "Depth": "Bit 16",
            "Resolution": len(relief.heights),
            "Byte Order": "Windows",
            "Flip Vertically": False,
            "Terrain Size": _typed(relief.span[0], height, relief.span[1]),
            "Position": _typed(x, base, z),
        }
        return Coding(base, height / 65536, settings)


class _Godot(Engine):
    """x east, y up, z south. Cells must be square, and a PNG would be cut to 8 bits."""

    title, suffixes = "Godot", (".exr", ".r16", ".raw")
    place = "the Terrain3D importer, or a HeightMapShape3D on a scaled CollisionShape3D"

    def check_size(self, size: Sequence[int]) -> None:
        if len(size) != 1:
            raise InputError("Godot needs square cells, so --size takes one number: the longer side.")

    def nodes(self, size: Sequence[int] | None, plain: Placement) -> Placement:
        longer = size[0] if size else max(plain[0])
        if size is None and longer == USUAL_SIDE:  # one more would begin another region of Terrain3D
            longer -= 1
        low, high = np.reshape(plain[1], (2, 2))
        step = (high - low).max() / (longer - 1)
        cells = np.maximum(np.floor((high - low) / step + 1e-6), 1)
        trim = (high - low - cells * step) / 2
        return placement.by_size([int(count) + 1 for count in cells], [*(low + trim), *(high - trim)])

    def coding(self, relief: Relief, origin: Floats, suffix: str) -> Coding:
        (base, top), step, (rows, cols) = _base_and_top(relief), relief.steps[0], relief.heights.shape
        height = _rounded_up(top - base)
        x, y = _middle(relief) - origin[:2]
        settings: dict[str, Any] = {"Terrain3D vertex_spacing": _typed(step)[0]}
        if suffix != ".exr":
            settings |= {
                "Terrain3D r16_range": _typed(base, base + height),
                "Terrain3D r16_size": [cols, rows],
            }
            return Coding(base, height / WHITE, settings)
        settings |= {
            "Terrain3D import_scale": height,
            "Terrain3D height_offset": base,
            "HeightMapShape3D height_min, height_max": _typed(base / step, (base + height) / step),
            "CollisionShape3D scale": _typed(step, step, step),
            "CollisionShape3D position": _typed(x, 0, -y),
        }
        return Coding(base, height, settings)


_ENGINES = {"unreal": _Unreal(), "unity": _Unity(), "godot": _Godot()}


def chosen(job: Job) -> Engine:
    """Return the job's engine, if that takes its suffix and size."""
    if job.engine is None:
        return Engine()
    engine = _ENGINES.get(job.engine.lower())
    if engine is None:
        raise InputError(f"--for cannot be {quoted(job.engine)}. {suggestion(job.engine, _ENGINES)}")
    if job.suffix not in engine.suffixes:
        raise InputError(f"{job.output}: {engine.title} takes heights as {' or '.join(engine.suffixes)}.")
    if job.size is not None:
        engine.check_size(job.size)
    return engine


def _wrong_size(rule: str, sides: Sequence[int]) -> InputError:
    return InputError(f"{rule}. Choose --size from {', '.join(map(str, sides))}.")


def _covering(sides: Sequence[int], plain: Placement) -> int:
    """The first side that loses next to nothing of the plain grid, or else the largest."""
    return next((side for side in sides if side >= 0.98 * max(plain[0])), sides[-1])


def _middle(relief: Relief) -> Floats:
    return relief.bounds[:2] + relief.span / 2


def _base_and_top(relief: Relief) -> tuple[float, float]:
    low, high = relief.limits
    base = math.floor(100 * low) / 100
    return base, high if high > low else base + _FLAT_M


def _rounded_up(value: float) -> float:
    """To four digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 3)
    return float(f"{math.ceil(value / unit) * unit:.5g}")


def _typed(*values: float) -> list[float]:
    return [round(float(value), 6) + 0.0 for value in values]
