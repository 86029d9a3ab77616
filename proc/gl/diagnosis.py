"""What the driver is, and whether it computes a field correctly."""

import os

import numpy as np

from proc.errors import GLError
from proc.gl.evaluation import evaluate, shared_context
from proc.noise import Perlin

_SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software")


def driver_report() -> dict[str, str]:
    """Return facts by label. Raises GLError, with advice, where nothing can be drawn."""
    with shared_context(os.getpid()) as context:
        info = context.gl.info
    noise, positions = Perlin(3), np.linspace([0, 1, 2], [9, 5, -7], 256)
    error = float(np.abs(evaluate(noise, positions) - noise(positions)).max())
    if not error < 1e-4:
        raise GLError(f"{info['GL_RENDERER']} gets a test shader wrong by {error:.2g}. Update its driver.")
    software = any(word in info["GL_RENDERER"].lower() for word in _SOFTWARE)
    return {
        "OpenGL": info["GL_VERSION"],
        "driver": info["GL_RENDERER"] + ", on the CPU" * software,
        "textures": f"{info['GL_MAX_TEXTURE_SIZE']} a side in 2D, {info['GL_MAX_3D_TEXTURE_SIZE']} in 3D",
        "shaders": f"work: a test field matches the CPU to {error:.1g}",
    }
