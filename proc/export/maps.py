"""Pictures of the terrain from above, with north on top: normals, slope, materials and colour."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc import progress
from proc.export.delivery import Delivery
from proc.export.engines import WHITE, Engine
from proc.export.relief import Relief
from proc.export.subject import Subject
from proc.gl.evaluation import shared_context
from proc.gl.sampling import ROWS
from proc.gl.textures import Target, texture
from proc.io.picture import write_picture
from proc.render.ground import Ground
from proc.render.quality import QUALITIES

MATERIALS = ("grass", "forest", "rock", "snow", "sand")  # in the order of shaders/passes/export_cover.frag

Pixels = NDArray[np.uint8]

_SPLATS = ("splat0", "splat1")
_FEWEST_TEXELS = 128  # of the cache that finds hollows


def claim(names: Sequence[str], engine: Engine, delivery: Delivery) -> None:
    for name in names:
        for role in _roles(name, engine):
            delivery.claim(role)


def write(names: Sequence[str], engine: Engine, maps: "Maps", delivery: Delivery) -> None:
    for name in names:
        for role, picture in zip(_roles(name, engine), maps.pictures(name, engine), strict=True):
            write_picture(delivery.claim(role), picture)
    if "normal" in names:
        delivery.facts["normal_green"] = "north" if engine.green_north else "south"
    if "material" in names:
        delivery.facts["materials"] = MATERIALS
        if engine.splats:
            delivery.lines.append(f"The channels of the splat maps are {', '.join(MATERIALS)}.")


def _roles(name: str, engine: Engine) -> Sequence[str]:
    return [name] if name != "material" else _SPLATS if engine.splats else MATERIALS


def normal_pixels(normals: NDArray[Any]) -> Pixels:
    return (normals * np.float32(127.5) + np.float32(128)).clip(0, 255).astype(np.uint8)


class Maps:
    """Each has a pixel for each node of the relief."""

    def __init__(self, subject: Subject, relief: Relief) -> None:
        self._subject, self._relief, self._slopes = subject, relief, relief.slopes()

    def pictures(self, name: str, engine: Engine) -> Iterator[NDArray[Any]]:
        if name == "normal":
            yield normal_pixels(
                self.normals() * np.array([1, 1 if engine.green_north else -1, 1], np.float32)
            )
        elif name == "slope":
            angles = np.arctan(np.hypot(self._slopes[..., 0], self._slopes[..., 1]))
            yield np.rint(angles * (WHITE / (np.pi / 2))).astype(np.uint16)
        elif name == "colour":
            yield self.colour()
        elif engine.splats:
            yield from np.split(np.pad(self._cover[1], [(0, 0), (0, 0), (0, 8 - len(MATERIALS))]), 2, axis=-1)
        else:
            yield from np.moveaxis(self._cover[1], -1, 0)

    def normals(self) -> NDArray[np.float32]:
        """Return unit vectors of (east, north, up)."""
        up = 1 / np.sqrt(1 + self._slopes[..., :1] ** 2 + self._slopes[..., 1:] ** 2)
        return np.concatenate([-self._slopes * up, up], axis=-1)

    def colour(self) -> Pixels:
        """Return the unlit ground in sRGB."""
        return self._cover[0]

    @cached_property
    def _cover(self) -> tuple[Pixels, Pixels]:
        """The colour and the shares of the materials, by the shader that draws them in a frame."""
        scene, relief = self._subject.scene, self._relief
        rows, cols = relief.heights.shape
        colour = np.empty((rows, cols, 3), np.uint8)
        shares = np.empty((rows, cols, len(MATERIALS)), np.uint8)
        steps = relief.steps * scene.scale * [1, -1]
        corner = scene.staged([relief.bounds[0], relief.bounds[3], 0])
        across = round(self._subject.terrain.extent / relief.steps.min())
        texels = int(np.clip(across, _FEWEST_TEXELS, QUALITIES["high"].terrain_texels))
        with shared_context(os.getpid()) as context, ExitStack() as owned:
            advance = owned.enter_context(progress.task("Texturing", rows * cols))
            inputs = Ground(context, owned, scene, self._subject.terrain, texels).inputs
            program = context.program("passes/export_cover.frag")
            for top, left in product(range(0, rows, ROWS), range(0, cols, ROWS)):
                tile = np.s_[top : top + ROWS, left : left + ROWS]
                heights = relief.heights[tile] * scene.scale + corner[2]
                size = heights.shape[::-1]
                ground = texture(context.gl, size, 3, np.dstack([heights, self._slopes[tile]]).astype("f4"))
                own = {"ground": ground, "first": corner[:2] + steps * (left, top), "spacing": steps}
                with Target(context.gl, size, (4, 4), "f1") as target:
                    program.draw(target.framebuffer, {**inputs, **own})
                    colour[tile] = target.read(0)[..., :3]
                    shares[tile] = np.diff(target.read(1), prepend=np.uint8(0), append=np.uint8(255))
                ground.release()
                advance(heights.size)
        return colour, shares
