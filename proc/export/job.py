"""What `proc export` is asked for, and what of that can be refused at once."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from proc.checks import finite_array, positive_number, whole_number
from proc.errors import InputError, suggestion
from proc.io.contents import quoted

MAPS = ("normal", "slope", "material", "colour")

#: For each kind of export: its suffixes, the flags that apply to it, and the most that --size can be.
_KINDS = {
    "heightmap": ((".png", ".raw", ".r16", ".exr", ".tif", ".tiff"), ("for", "size", "bounds", "maps"), 8193),
    "mesh": ((".glb", ".obj", ".stl"), ("size", "bounds", "maps", "error"), 4097),
    "volume": ((".vdb", ".png", ".raw", ".r16"), ("size", "bounds"), 1024),
    "shader": ((".glsl",), (), 0),
}
_PART = re.compile(r"terrain|clouds|cloud\.([0-9]{1,6})")


@dataclass(frozen=True)
class Job:
    """The arguments of `proc export`, by the names of its flags."""

    source: str
    output: Path
    overrides: Mapping[str, Any] = field(default_factory=dict)
    part: str | None = None
    engine: str | None = None
    size: Sequence[int] | None = None
    bounds: Sequence[float] | None = None
    maps: Sequence[str] = ()
    error: float | None = None

    @property
    def suffix(self) -> str:
        return self.output.suffix.lower()

    @property
    def of_clouds(self) -> bool:
        return self.suffix == ".vdb" if self.part is None else self.part != "terrain"

    @property
    def cloud(self) -> int | None:
        """The number of the one cloud that is asked for."""
        found = _PART.fullmatch(self.part or "")
        return int(found[1]) if found and found[1] else None

    @property
    def kind(self) -> str:
        kinds = ("volume", "shader") if self.of_clouds else ("heightmap", "mesh", "shader")
        for kind in kinds:
            if self.suffix in _KINDS[kind][0]:
                return kind
        choices = "; ".join(f"{', '.join(_KINDS[kind][0])} for a {kind}" for kind in kinds)
        more = "; .vdb for clouds" * (self.part is None)
        raise InputError(f"{self.output}: the suffix picks the format. Use {choices}{more}.")

    @property
    def most(self) -> int:
        """Nodes or voxels along a side."""
        return _KINDS[self.kind][2]

    @property
    def wanted_maps(self) -> list[str]:
        return [name for name in MAPS if name in self.maps or "all" in self.maps]

    def check(self) -> None:
        if self.part is not None and not _PART.fullmatch(self.part):
            raise InputError(
                f"--part is terrain, clouds or one cloud, as in cloud.0; not {quoted(self.part)}."
            )
        given = {"for": self.engine, "size": self.size, "bounds": self.bounds, "error": self.error}
        for name, value in {**given, "maps": self.maps or None}.items():
            if value is not None and name not in _KINDS[self.kind][1]:
                raise InputError(f"{self.output}: --{name} does not apply to a {self.kind}.")
        for name in self.maps:
            if name not in (*MAPS, "all"):
                raise InputError(f"There is no map {quoted(name)}. {suggestion(name, (*MAPS, 'all'))}")
        if self.error is not None:
            positive_number("--error", self.error)
        if self.size is not None:
            sides = 3 if self.of_clouds else 2
            if len(self.size) not in (1, sides):
                raise InputError(f"--size takes one number, or {sides} for a {self.kind}.")
            for side in self.size:
                whole_number(f"The --size of a {self.kind}", side, 4 if self.of_clouds else 2, self.most)
        if self.bounds is not None:
            bounds = finite_array("--bounds", self.bounds)
            if bounds.shape != (4,) or (bounds[:2] >= bounds[2:]).any() or abs(bounds).max() > 1e9:
                raise InputError("--bounds must be WEST,SOUTH,EAST,NORTH, each within 1e9 m of zero.")
            if self.cloud is not None:
                raise InputError(
                    f"--bounds chooses among clouds, so it does not apply to --part {self.part}."
                )
