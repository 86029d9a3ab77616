"""Quick frames, one after another."""

from proc.gl.context import Context
from proc.render.buffers import Buffers
from proc.render.quality import QUALITIES
from proc.render.stage import Shot, Stage


class Motion:
    """After `draw`, `total` and `ranges` are as those of Buffers with one sample."""

    def __init__(self, context: Context, size: tuple[int, int]) -> None:
        self.size = size
        self._buffers = Buffers(context.gl, size)
        self.total, self.ranges = self._buffers.total, self._buffers.ranges

    def draw(self, stage: Stage, shot: Shot, *, cut: bool = False, hurried: bool = False) -> None:
        """After a `cut`, the frame owes nothing to those before it."""
        stage.add_sample(self._buffers, shot, QUALITIES["interactive"], 0, hurried=hurried)

    def release(self) -> None:
        self._buffers.release()
