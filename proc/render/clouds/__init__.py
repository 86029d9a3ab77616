"""All the clouds of a scene: placed ones and layers, with their shadows, shafts and reflections."""

from proc.render.clouds.weather import Weather

__all__ = ["Weather"]
