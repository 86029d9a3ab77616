"""A scene, ready to draw."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from proc.checks import Floats
from proc.clouds.bank import Bank
from proc.clouds.body import Body
from proc.clouds.layer import Layer
from proc.io import Points
from proc.scene.camera import CameraPath
from proc.scene.clouds import Placed
from proc.scene.cover import Cover
from proc.scene.description import Description
from proc.scene.land import Land
from proc.scene.sun import Sun
from proc.terrain.model import Terrain


@dataclass(frozen=True, eq=False)
class Scene:
    """What `proc.load_scene` returns and `proc.Renderer` draws.

    `duration` and `summary` are public; the fields may change between releases.
    """

    description: Description
    terrain: Terrain | None
    cover: Cover
    land: Land
    placed: tuple[Placed, ...]  # one for each [[cloud]]
    shapes: tuple[Body, ...]
    banks: tuple[Bank, ...]  # those and the fields of clouds, as they are drawn
    layers: tuple[Layer, ...]
    wind: Floats  # metres a second
    sun: Sun
    haze: float
    camera: CameraPath
    exposure: float  # in stops, on top of the automatic one
    origin: Floats  # taken off every position before it becomes float32; the air begins at its z
    scale: float  # times which it is enlarged after that, for the air, the curve of the Earth and the cover
    points: Points | None
    files: tuple[Path, ...]  # that it was read from

    @property
    def duration(self) -> float:
        """The time in seconds at which the camera path and the clouds' keyframes end; 0 without any."""
        return max(self.camera.end, 0.0, *(each.motion.end for each in self.placed if each.motion))

    def staged(self, positions: ArrayLike) -> Floats:
        """Return positions as the shaders have them."""
        return (np.asarray(positions) - self.origin) * self.scale

    def summary(self) -> dict[str, Any]:
        """Return plain data: the points' count, min, max and crs; clouds, any layers, and duration."""
        facts: dict[str, Any] = {"count": 0, "min": None, "max": None, "crs": None}
        if self.points is not None:
            read = self.points.summary()
            facts = {name: read[name] for name in facts}
        clouds = sum(len(bank.clouds) * len(bank.copies) for bank in self.banks)
        layers = {"layers": len(self.layers)} if self.layers else {}
        return {**facts, "clouds": clouds, **layers, "duration": self.duration}
