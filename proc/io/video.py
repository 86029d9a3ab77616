"""MP4 and GIF, encoded by ffmpeg."""

import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from proc.errors import InputError, missing_extra
from proc.io.atomic import replacing

MAX_GIF_PIXELS = 2**29  # ffmpeg holds every frame until it has chosen the palette
_RATES = {".mp4": (0.01, 240.0), ".gif": (0.01, 50.0)}  # browsers slow a faster GIF down to 10 a second

_ENCODING = {
    # 4:2:0 is what every player takes. Without the tags, players guess at the colours.
    ".mp4": (
        "-vf scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd+full_chroma_int,format=yuv420p,"
        "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1 "
        "-c:v libx264 -crf 17 -movflags +faststart -f mp4"
    ),
    # One palette and an ordered dither, so that still parts do not flicker.
    ".gif": "-vf split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=bayer:bayer_scale=4 -loop 0 -f gif",
}
SUFFIXES = tuple(_ENCODING)


def check_video(path: Path, size: tuple[int, int], frames: int, rate: float) -> None:
    """Refuse, before any frame is drawn, what the format cannot hold."""
    suffix, (width, height) = path.suffix.lower(), size
    slowest, fastest = _RATES[suffix]
    if not slowest <= rate <= fastest:
        raise InputError(f"{path}: --fps must be from {slowest:g} to {fastest:g} here, not {rate:g}.")
    if suffix == ".mp4" and (width % 2 or height % 2):
        even = f"{width + width % 2}x{height + height % 2}"
        raise InputError(f"{path}: an MP4 needs an even width and height. Try --size {even}.")
    if suffix == ".gif" and width * height * frames > MAX_GIF_PIXELS:
        most = MAX_GIF_PIXELS // (width * height)
        raise InputError(f"{path}: a GIF of this size has at most {most:,} frames. Write an .mp4.")
    _ffmpeg()


def write_video(path: Path, images: Iterable[NDArray[np.uint8]], size: tuple[int, int], rate: float) -> None:
    """Write sRGB frames of shape (rows, columns, 3), to be shown at `rate` a second."""
    source = f"-f rawvideo -pix_fmt rgb24 -video_size {size[0]}x{size[1]} -framerate {rate:.6f} -i pipe:0"
    arguments = f"-v error -xerror -y {source} {_ENCODING[path.suffix.lower()]}".split()
    with replacing(path) as draft, tempfile.TemporaryFile() as complaints:
        # With "file:" in front, no name can pass for an option or a URL.
        command = [_ffmpeg(), *arguments, f"file:{draft.name}"]
        encoder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=complaints, stderr=complaints)
        assert encoder.stdin is not None
        try:
            with suppress(BrokenPipeError):  # its own message says more
                for image in images:
                    encoder.stdin.write(image.tobytes())
                encoder.stdin.close()
            encoder.wait()
        finally:
            encoder.kill()
            encoder.wait()
            with suppress(OSError):
                encoder.stdin.close()
        complaints.seek(0)
        said = complaints.readline(300).decode(errors="replace").strip()
        if encoder.returncode or said:  # older versions end with 0 on a full disk
            status = encoder.returncode
            cause = signal.strsignal(-status) if status < 0 else f"it ended with status {status}"
            raise OSError(f"ffmpeg: {said or cause}")


def _ffmpeg() -> str:
    """The extra's build comes first, since it is sure to have the H.264 encoder."""
    with suppress(ImportError, RuntimeError):
        import imageio_ffmpeg

        return os.fspath(imageio_ffmpeg.get_ffmpeg_exe())
    found = shutil.which("ffmpeg")
    if found is None:
        raise missing_extra("Without ffmpeg, a video", "imageio-ffmpeg", "video")
    return found
