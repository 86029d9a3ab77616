"""Frames without a window."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from proc import progress
from proc.checks import finite_number, whole_number
from proc.errors import InputError, suggestion
from proc.render.frame import Frame, joined
from proc.render.studio import Size, Studio
from proc.render.surround import FACES
from proc.scene import Scene

MAX_TILED_SIDE = 16_384
MAX_TIME_S = 1e6

_STYLES = ("photo", "map")


def checked_size(size: Any, projection: str = "perspective") -> Size:
    if np.shape(size) != (2,):
        raise InputError(f"size must be (width, height), not {size!r}.")
    width, height = (
        whole_number("The width", size[0], 1, MAX_TILED_SIDE),
        whole_number("The height", size[1], 1, MAX_TILED_SIDE),
    )
    if projection == "panorama" and width != 2 * height:
        raise InputError(f"A panorama is twice as wide as high, like 2048x1024, not {width}x{height}.")
    if projection == "cube" and width != height:
        raise InputError(f"The faces of a cube map are square, like 1024x1024, not {width}x{height}.")
    return width, height


def checked_time(time: float) -> float:
    if abs(finite_number("time", time)) > MAX_TIME_S:
        raise InputError(f"time must be within {MAX_TIME_S:,.0f} seconds of zero, not {time:g}.")
    return float(time)


def is_map(style: str | None, has_table: bool) -> bool:
    """Without a style, a scene with a [map] table is a map."""
    if style is not None and (not isinstance(style, str) or style not in _STYLES):
        raise InputError(f'There is no style "{style}". {suggestion(str(style), _STYLES)}')
    return has_table if style is None else style == "map"


class Renderer:
    """Draws scenes at `size` (width, height) on a GL context of its own, which needs no display.

    `quality` is "interactive", "high" or "final". The last scene's caches are kept for its next frame.
    """

    def __init__(self, size: Sequence[int] = (1280, 720), quality: str = "high") -> None:
        self.size = checked_size(size)
        self._studio: Studio | None = Studio(quality)

    def render(
        self, scene: Scene, time: float = 0.0, *, cut: bool = False, style: str | None = None
    ) -> Frame:
        """Draw `scene` as it is at `time`, in seconds, in the `style` "photo" or "map".

        An interactive frame builds on the one before it, if that is at most 0.25 s earlier in the
        same scene. With `cut` it does not, and like all others depends only on the scene and time.
        """
        with self._drawing(scene, "perspective") as (studio, advance):
            if not is_map(style, scene.description.map is not None):
                return joined(
                    studio.view(scene, checked_time(time), self.size, advance, cut=cut), self.size[1], 0
                )
            from proc.render.map import land_of_scene, map_strips  # late: few need its fonts and contours

            strips = map_strips(scene.description, land_of_scene(scene), self.size, advance)
            return joined(strips, self.size[1], 0)

    def panorama(self, scene: Scene, time: float = 0.0) -> Frame:
        """Draw all round the camera, by azimuth and elevation, with north in the middle. `size` is 2:1."""
        with self._drawing(scene, "panorama") as (studio, advance):
            return joined(studio.panorama(scene, checked_time(time), self.size, advance), self.size[1], 0)

    def cube_map(self, scene: Scene, time: float = 0.0) -> dict[str, Frame]:
        """Draw the faces px, nx, py, ny, pz and nz, for a lookup by (east, up, north). `size` is square."""
        with self._drawing(scene, "cube") as (studio, advance):
            return {
                name: joined(
                    studio.face(scene, checked_time(time), self.size, advance, name), self.size[1], 0
                )
                for name in FACES
            }

    @contextmanager
    def _drawing(self, scene: Scene, projection: str) -> Iterator[tuple[Studio, progress.Advance]]:
        if not isinstance(scene, Scene):
            raise InputError(f"A renderer takes what proc.load_scene returns, not {scene!r}.")
        if self._studio is None:
            raise InputError("This renderer has been closed.")
        width, height = checked_size(self.size, projection)
        pixels = width * height * (len(FACES) if projection == "cube" else 1)
        with self._studio.context, progress.task("Rendering", pixels) as advance:
            yield self._studio, advance

    def close(self) -> None:
        """Free the context and all that is in it."""
        if self._studio is not None:
            self._studio.context.release()
            self._studio = None

    def __enter__(self) -> "Renderer":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
