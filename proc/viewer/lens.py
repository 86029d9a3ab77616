"""Between the scene's coordinates and the picture's, with the curve of the Earth as the passes draw it."""

import math

import numpy as np

from proc.checks import Floats
from proc.render.view import EARTH_RADIUS_M
from proc.scene.camera import Camera


class Lens:
    """Pixels count from the top left of a picture of `size`. `scale` is the scene's."""

    def __init__(self, camera: Camera, scale: float, size: tuple[float, float]) -> None:
        self.eye, self.axes, self.size = camera.position, camera.axes, np.array(size, float)
        self.focal = size[1] / (2 * math.tan(math.radians(camera.fov / 2)))  # in pixels
        self.distance = float(np.linalg.norm(camera.look_at - camera.position))
        self._bend = scale / (2 * EARTH_RADIUS_M)

    def seen(self, places: Floats) -> Floats:
        """Return where places appear to be, from the eye."""
        away = np.array(places - self.eye, float)
        away[..., 2] -= self._bend * (away[..., :2] ** 2).sum(axis=-1)
        return away

    def place(self, seen: Floats) -> Floats:
        return self.eye + seen + np.array([0, 0, self._bend * (seen[:2] ** 2).sum()])

    def project(self, places: Floats) -> tuple[Floats, Floats]:
        """Return pixels, and how far ahead each place is. Behind the eye that is negative."""
        local = self.seen(places) @ self.axes.T
        ahead = local[..., 2]
        across = local[..., :2] * (self.focal, -self.focal) / np.maximum(ahead, 1e-9)[..., None]
        return self.size / 2 + across, ahead

    def ray(self, pixel: Floats) -> Floats:
        right, down = pixel - self.size / 2
        ray = np.array([right, -down, self.focal]) @ self.axes
        return ray / np.linalg.norm(ray)

    def on_plane(self, pixel: Floats, through: Floats, normal: Floats) -> Floats:
        """Return the place under a pixel. Toward the plane's horizon it stops at a few times the range."""
        ray, anchor = self.ray(pixel), self.seen(through)
        height, slope, limit = float(anchor @ normal), float(ray @ normal), 6 * np.linalg.norm(anchor)
        seen = ray * (min(height / slope, limit) if height * slope > 0 else limit)
        place = self.place(seen)
        return place - normal * float((place - through) @ normal)

    def on_line(self, pixel: Floats, through: Floats, along: Floats) -> Floats:
        """Return the place on a line that is nearest to a pixel's ray."""
        anchor = self.seen(through)
        facing = anchor - along * float(anchor @ along)
        if np.linalg.norm(facing) < 1e-3 * np.linalg.norm(anchor):  # the line points at the eye
            return through
        place = self.on_plane(pixel, through, facing / np.linalg.norm(facing))
        return through + along * float((place - through) @ along)
