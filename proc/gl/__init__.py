"""Fields on the GPU: contexts, shader includes, programs and textures."""

from proc.gl.calling import call
from proc.gl.evaluation import evaluate

__all__ = ["call", "evaluate"]
