"""Which moments of a scene go into which files."""

from pathlib import Path

from proc.checks import finite_number, positive_number, whole_number

MAX_FRAMES = 100_000
_FPS = 24.0


def frame_paths(output: Path, frames: int | None) -> list[Path]:
    """Return `output` itself or, for a sequence, its name with _0000, _0001 and so on."""
    if frames is None:
        return [output]
    digits = max(4, len(str(whole_number("--frames", frames, 1, MAX_FRAMES) - 1)))
    return [output.with_stem(f"{output.stem}_{index:0{digits}}") for index in range(frames)]


def frame_times(count: int, start: float, fps: float | None, end: float) -> list[float]:
    """Without a rate, the frames span what is left of a camera path that runs until `end`."""
    start = finite_number("--time", start)
    if fps is None and end > max(start, 0) and count > 1:
        step = (end - start) / (count - 1)
    else:
        step = 1 / positive_number("--fps", _FPS if fps is None else fps)
    return [start + index * step for index in range(count)]
