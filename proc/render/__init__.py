"""Scenes to pictures: caches filled from the fields, and the passes that draw from them."""

from proc.render.embedded import EmbeddedRenderer
from proc.render.frame import Frame
from proc.render.renderer import Renderer

__all__ = ["EmbeddedRenderer", "Frame", "Renderer"]
