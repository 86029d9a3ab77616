"""Scene files, their typed description, and the terrain and clouds built from it."""

from proc.scene.loading import load_scene
from proc.scene.model import Scene

__all__ = ["Scene", "load_scene"]
