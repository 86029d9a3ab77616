"""Scenes to pictures: caches filled from the fields, and the passes that draw from them."""

from proc.render.renderer import Frame, Renderer

__all__ = ["Frame", "Renderer"]
