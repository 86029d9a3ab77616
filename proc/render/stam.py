"""Stam's two renderers, which draw the placed clouds of a scene in place of the default one."""

from contextlib import ExitStack

from proc.gl.context import Context
from proc.gl.program import Inputs
from proc.render.buffers import Buffers
from proc.render.quality import Quality
from proc.render.view import View
from proc.scene import Scene


class Stam:
    def __init__(self, context: Context, owned: ExitStack, scene: Scene) -> None:
        self._context = context

    def draw(self, buffers: Buffers, inputs: Inputs, quality: Quality, view: View, time: float) -> None:
        """Lay the clouds over `buffers.sample`."""
