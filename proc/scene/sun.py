"""Where the sun stands."""

from dataclasses import dataclass

from proc.scene.camera import Camera, angles
from proc.scene.tables.view import SunTable

SUN_FROM_VIEW = 256  # degrees: from the left and a little behind, which shows relief best


@dataclass(frozen=True)
class Sun:
    azimuth: float  # degrees clockwise from north
    elevation: float


def sun_of(table: SunTable, camera: Camera) -> Sun:
    azimuth = table.azimuth
    if azimuth is None:
        azimuth = (angles(camera.look_at - camera.position)[0] + SUN_FROM_VIEW) % 360
    return Sun(azimuth, table.elevation)
