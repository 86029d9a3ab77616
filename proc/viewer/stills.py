"""The view in the window, rendered at final quality to a file."""

import logging
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from proc.errors import GLError, InputError
from proc.gl.context import Context
from proc.gl.textures import Target
from proc.io.picture import write_picture
from proc.render.buffers import Buffers
from proc.render.quality import QUALITIES
from proc.render.stage import Shot, Stage
from proc.scene import Scene


@dataclass
class Still:
    scene: Scene
    shot: Shot
    size: tuple[int, int]
    path: Path
    share: float = 0.0  # that is done

    def render(self, context: Context) -> None:
        """On a stage of its own, so that the editing can go on."""
        final, log = QUALITIES["final"], logging.getLogger("proc")
        try:
            with ExitStack() as owned:
                stage = Stage(context, self.scene, final)
                owned.callback(stage.release)
                buffers = Buffers(context.gl, self.size)
                owned.callback(buffers.release)
                for index in range(final.samples):
                    self.share = (index + 1) / (final.samples + 1)
                    stage.add_sample(buffers, self.shot, final, index)
                image = owned.enter_context(Target(context.gl, self.size, dtype="f1"))
                stage.develop(buffers.total, final.samples, image)
                write_picture(self.path, image.read()[::-1, :, :3])
        except (GLError, InputError) as error:
            log.warning("%s", error)
        else:
            log.info("Rendered %s", self.path)
