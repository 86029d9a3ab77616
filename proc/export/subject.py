"""A scene at its true heights, and what in it is invented."""

from dataclasses import dataclass

import numpy as np

from proc.checks import Floats
from proc.clouds.cloud import Cloud
from proc.errors import InputError
from proc.export.delivery import Delivery
from proc.export.job import Job
from proc.field import Field
from proc.io.contents import counted, log
from proc.scene import Scene
from proc.scene.building import built
from proc.scene.description import Description
from proc.scene.loading import opened
from proc.scene.validation import validated
from proc.terrain.model import Terrain


@dataclass(frozen=True)
class Subject:
    scene: Scene
    description: Description

    @classmethod
    def of(cls, job: Job) -> "Subject":
        document = opened(job.source, job.overrides)
        description = validated(document)
        if (table := description.terrain) is not None:  # else a picture would choose an exaggeration
            table = table.model_copy(update={"exaggeration": table.exaggeration or 1.0})
        elif not job.of_clouds:
            hint = " For its clouds, add --part clouds." * bool(description.cloud or description.cloud_field)
            raise InputError(f"{document.path}: the scene has no terrain.{hint}")
        if job.cloud is not None and job.cloud >= len(description.cloud):
            tables = counted(len(description.cloud), "[[cloud]] table")
            raise InputError(f"{document.path}: there is no {job.part}. It has {tables}, counted from 0.")
        needs_fields = job.of_clouds and (job.bounds is not None or not description.cloud)
        fields = description.cloud_field if needs_fields else []
        scene = built(description.model_copy(update={"terrain": table, "cloud_field": fields}), document)
        return cls(scene, description)

    @property
    def terrain(self) -> Terrain:
        assert self.scene.terrain is not None
        return self.scene.terrain

    @property
    def height(self) -> Field:
        return self.terrain.height

    @property
    def bounds(self) -> tuple[float, ...]:
        """Those of the data, if they cover an area."""
        own = self.scene.points.bounds if self.scene.points is not None else self.terrain.bounds
        return own if own[0] < own[2] and own[1] < own[3] else self.terrain.bounds

    @property
    def crs(self) -> str | None:
        return None if self.scene.points is None else self.scene.points.crs

    @property
    def origin(self) -> Floats:
        """Taken off positions, for float32's sake. It is the same for every export of a scene."""
        centre = self.terrain.centre if self.description.terrain else np.zeros(2)
        if self.description.cloud and not self.description.terrain:
            points = np.concatenate([each.cloud.points for each in self.scene.placed])
            centre = (points.min(axis=0) + points.max(axis=0))[:2] / 2
        return np.array([*centre, 0.0]).round(3) + 0.0  # without the sign of a negative zero

    def cloud(self, index: int) -> Cloud:
        """Return the cloud of a [[cloud]] table, at time 0."""
        return self.scene.placed[index].cloud

    def tell_origin(self, delivery: Delivery) -> None:
        x, y, _ = self.origin
        delivery.lines.append(f"Positions are metres from x = {x:.12g}, y = {y:.12g}, z = 0 of the scene.")

    def tell_truth(self, delivery: Delivery, bounds: tuple[float, ...]) -> None:
        """Say how the terrain within `bounds` differs from its data."""
        table, points = self.description.terrain, self.scene.points
        assert table is not None
        stretch = table.exaggeration or 1.0
        heights = "Heights are true" if stretch == 1 else f"Heights are exaggerated {stretch:g} times"
        if points is None:
            detail = "the terrain is all invented, from noise"
        elif self.terrain.detailed:
            detail = "invented detail lies between the data (--set terrain.detail=0 leaves it out)"
        else:
            detail = "there is no invented detail"
        delivery.lines.append(f"{heights}, and {detail}.")
        water = self.description.water.level if self.description.water else None  # not one that is assumed
        delivery.facts |= {
            "exaggeration": stretch,
            "invented_detail": points is None or self.terrain.detailed,
            "water_level": water,
        }
        if water is not None:
            delivery.lines.append(f"The water, at {water:.10g} m, is left out; its bed is not.")
        if points is not None:
            if points.raster is not None and (voids := points.raster.size - len(points)):
                delivery.lines.append(f"Filled from the cells around: {counted(voids, 'void')}.")
            beyond = float((np.subtract(bounds, points.bounds) * [-1, -1, 1, 1]).max())
            if beyond > 1e-6 * self.terrain.extent:
                log.warning("The export reaches %.6g m beyond the data, where the land is invented.", beyond)
