"""The stage that the viewer draws: coarse at once after a change, and replaced by finer ones at rest."""

import ctypes
import sys

from proc.field.raster import Raster
from proc.gl.context import Context
from proc.render.buffers import Buffers
from proc.render.quality import DRAFT, QUALITIES, Quality
from proc.render.stage import Shot, Stage
from proc.scene import Scene


class Staging:
    """`version` counts the changes of what `stage` shows."""

    def __init__(self, context: Context, scene: Scene) -> None:
        self._context, self.scene = context, scene
        self._stage: Stage | None = None
        self.caches: Quality | None = DRAFT  # the coarsest in it; None while it stands in for `scene`
        self._nudge: Raster | None = None
        self.version = 0

    @property
    def stage(self) -> Stage:
        if self._stage is None:
            self._stage = Stage(self._context, self.scene, DRAFT)
            self.caches = DRAFT
            self._nudge = None
        return self._stage

    @property
    def is_nudged(self) -> bool:
        return self._nudge is not None

    def show(self, scene: Scene, *, previewed: bool = False) -> None:
        """If the nudged ground is a fair preview of the scene, it stays until `fill` has made better."""
        self.scene, stage = scene, self._stage
        if previewed and stage is not None:
            self.caches = None
            return
        self.version += 1
        if stage is None:
            return
        if scene.terrain is not stage.scene.terrain:
            self._nudge = None
        self.nudge(None)
        try:
            stage.update(scene, DRAFT)
        except BaseException:
            self.release()
            raise
        self.caches = DRAFT

    def nudge(self, delta: Raster | None) -> None:
        """Show the stage's ground plus `delta`."""
        ground, shown = self.stage.ground, delta or self._nudge
        if ground and shown and shown.bounds:
            ground.nudge(shown if delta else shown * 0.0, shown.bounds)
            self.version += 1
        self._nudge = delta

    def fill(self, caches: Quality, shot: Shot) -> None:
        """Make a finer stage beside the one in use, which may go on being drawn from meanwhile."""
        finer = _warmed(Stage(self._context, self.scene, caches, like=self._stage), self._context, shot)
        self.version += self.caches in (None, DRAFT) or self.is_nudged  # else the picture is good as it is
        if self.is_nudged:
            self.nudge(None)  # the two may share their ground
        self.release()
        self._stage = finer
        self.caches = caches
        _return_memory()

    def release(self) -> None:
        """Free the stage. It is made again when it is next asked for."""
        if self._stage:
            self._stage.release()
        self._stage, self.caches = None, DRAFT


def _return_memory() -> None:
    """glibc keeps what a fill has freed, in so many pieces that a long session would seem to leak."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


def _warmed(stage: Stage, context: Context, shot: Shot) -> Stage:
    """Return a stage that has drawn once, and so has also filled what depends on the sun."""
    buffers = Buffers(context.gl, (8, 8))
    try:
        stage.add_sample(buffers, shot, QUALITIES["interactive"], 0)
    except BaseException:
        stage.release()
        raise
    finally:
        buffers.release()
    return stage
