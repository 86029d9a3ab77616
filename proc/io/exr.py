"""OpenEXR out: one channel of 32-bit floats."""

from pathlib import Path

import numpy as np

from proc.checks import Floats
from proc.io.atomic import replacing


def write_exr(path: Path, values: Floats) -> None:
    import OpenEXR

    pixels = np.ascontiguousarray(values, np.float32)
    header = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage}
    with replacing(path) as draft:
        try:
            # Godot loads a lone R as one float a pixel, and would spread Y over three.
            OpenEXR.File(header, {"R": pixels}).write(draft.name)
            # The library reports no failure while it closes a file, so only reading shows that it is whole.
            whole = np.array_equal(OpenEXR.File(draft.name).channels()["R"].pixels, pixels)
        except (RuntimeError, ValueError, LookupError):
            whole = False
        if not whole:
            raise OSError("the EXR came out incomplete; is the disk full?")
