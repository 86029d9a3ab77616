"""The picture of a session: it follows the edits at once, and gets finer in what time is left."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from operator import is_not

from proc.bundled import SHADERS
from proc.errors import GLError, InputError
from proc.gl.context import Context
from proc.gl.pacing import paced
from proc.render.quality import DRAFT, QUALITIES
from proc.render.stage import Shot, Stage
from proc.scene import Scene
from proc.viewer import preview
from proc.viewer.canvas import Canvas
from proc.viewer.governor import Governor
from proc.viewer.groups import GROUND, LINES, Group, ground_of, pinned
from proc.viewer.history import State
from proc.viewer.overlays import Overlays
from proc.viewer.session import Session
from proc.viewer.staging import Staging
from proc.viewer.stills import Still
from proc.viewer.watch import Watch

_QUICK, _HIGH, _FINAL = (QUALITIES[name] for name in ("interactive", "high", "final"))
_FADING_FRAMES = 4  # after which a shape has left no trace where it was


class _Abandoned(Exception):
    pass


@dataclass(frozen=True)
class _Built:
    scene: Scene
    state: State
    ground: Group | None


class Display:
    """`canvas.picture` is the last good one, whatever `error` says."""

    def __init__(self, context: Context, scene: Scene) -> None:
        self._context, self.staging, self.overlays = context, Staging(context, scene), Overlays(context)
        self._governor = Governor()
        self.canvas = Canvas(context, (1, 1), self._governor)
        self.still: Still | None = None
        self.changed_at = time.monotonic()
        self.closing = self.is_fresh = False  # the second: whether the last `draw` had anything to do
        self._shaders = Watch(
            lambda: (path for path in SHADERS.rglob("*.*") if path.suffix in (".glsl", ".frag", ".vert"))
        )
        self._shader_error = self._draw_error = ""
        self._epoch = 0  # counts the scenes and shaders, for which work under way is then too late
        self._drawn: tuple[object, ...] = ()
        self._cuts, self._owed = -1, 0
        self._latest: _Built | None = None
        self._staged: _Built | None = None  # what the ground on the stage was built from
        self._nudged: tuple[State, Stage] | None = None

    @property
    def error(self) -> str:
        return self._shader_error or self._draw_error

    def look_at_shaders(self) -> bool:
        """Reload them if any has changed, and say so."""
        if not self._shaders.changed():
            return False
        try:
            self._context.reload()
        except GLError as error:
            self._shader_error = str(error)
            logging.getLogger("proc").error("%s", error)
            return True
        self._shader_error, self._drawn = "", ()
        self._epoch += 1
        self.staging.release()  # its caches came from the old ones
        logging.getLogger("proc").info("Reloaded the shaders.")
        return True

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (GLError, InputError, MemoryError) as error:
            self._draw_error = str(error) or "There is not enough memory for this."

    def follow(self, session: Session) -> None:
        """Show the session's scene, with its ground bent to the points that it has not been fitted to yet."""
        if self._latest is None or self._latest.scene is not session.scene:
            self._latest = _Built(session.scene, session.shown, ground_of(session.shown, session.scene))
            self._epoch += 1
            self._draw_error, self._nudged = "", None
            with self._guarded():
                self.staging.show(session.scene, previewed=self._previews(self._latest))
        if self._draw_error:
            return
        with self._guarded():
            stage = self.staging.stage
            if stage.scene is self._latest.scene:
                self._staged = self._latest
            if self._nudged != (session.state, stage):
                self._nudged = session.state, stage
                self._nudge(ground_of(session.state, session.scene))

    def _nudge(self, wanted: Group | None) -> None:
        base = self._staged
        if base is None or base.scene.terrain is None or base.ground is None or wanted is None:
            return
        if preview.same_ground(base.ground, wanted):
            self.staging.nudge(None)
        elif delta := preview.difference(base.scene.terrain.height, base.ground, wanted):
            self.staging.nudge(delta)

    def _previews(self, new: _Built) -> bool:
        """Whether the stage, nudged, shows all that is different in a new scene."""
        old = self._staged
        if old is None or old.ground is None or new.ground is None or old.scene.terrain is None:
            return False
        rest = [pinned(each.state, each.scene).put(GROUND, None).put(LINES, None) for each in (old, new)]
        return (
            rest[0].document.keys == rest[1].document.keys
            and old.ground.gain[2] == new.ground.gain[2]
            and preview.difference(old.scene.terrain.height, old.ground, new.ground) is not None
        )

    def draw(self, shot: Shot, size: tuple[int, int], cuts: int, *, sculpting: bool = False) -> None:
        """Draw a quick frame, if anything has changed since the last.

        While `sculpting` the changes are small, so that a frame can build on the one before it.
        """
        if self.canvas.size != size:
            old, self.canvas = self.canvas, Canvas(self._context, size, self._governor)
            self.canvas.fixed_scale = old.fixed_scale
            old.release()
        self.canvas.overlay = self.overlays
        if self.overlays.advance(self.staging.scene):
            self._drawn, self._cuts = (), -1
        now = (shot, self.canvas, self.staging.version)
        edited = now[2:] != self._drawn[2:]
        self.is_fresh = edited or self._owed > 0 or any(map(is_not, now[:2], self._drawn))
        if not self.is_fresh:
            return
        cut = cuts != self._cuts or not self._drawn or (edited and not sculpting)
        self._owed = 0 if cut else _FADING_FRAMES if edited else max(self._owed - 1, 0)
        self._drawn, self._draw_error = now, ""
        with self._guarded():
            counted = replace(shot, counting=True) if self.overlays.view == "steps" else shot
            self.canvas.draw(self.staging.stage, counted, cut=cut)
        self._cuts, self.changed_at = cuts, time.monotonic()

    @property
    def task(self) -> str:
        """What `work` would do next; empty when the picture is final."""
        if self.still:
            return "still"
        if self._draw_error or self.canvas.shot is None:
            return ""
        if self.staging.caches in (None, DRAFT):
            return "sharp" if self.canvas.scale < 1 and self.canvas.refined(_QUICK) < 1 else "detail"
        if self.staging.caches is not _FINAL:
            return "high" if self.canvas.refined(_HIGH) < 1 else "finest"
        return "final" if self.canvas.refined(_FINAL) < 1 else ""

    def work(self, serve: Callable[[], None]) -> None:
        """Do the next task. A long one calls `serve` often, which may draw frames."""
        task, epoch, still, shot = self.task, self._epoch, self.still, self.canvas.shot

        def pause() -> None:
            serve()
            if self.closing or self.still is not still or (still is None and self._epoch != epoch):
                raise _Abandoned

        try:
            with self._guarded():
                if still:
                    with paced(self._context.gl, pause):
                        still.render(self._context)
                elif task in ("detail", "finest") and shot:
                    with paced(self._context.gl, pause):
                        self.staging.fill(_QUICK if task == "detail" else _FINAL, shot)
                elif task:
                    self.canvas.refine(self.staging.stage, {"sharp": _QUICK, "high": _HIGH}.get(task, _FINAL))
        except _Abandoned:
            pass
        finally:
            self.still = None if self.still is still else self.still

    def release(self) -> None:
        for part in (self.canvas, self.overlays, self.staging):
            part.release()
