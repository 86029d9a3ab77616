"""How many pixels a moving frame has time for."""

import math
import statistics
from collections import deque

FRAME_S = 1 / 15

_SCALES = (1.0, 0.8, 0.64, 0.5, 0.4, 0.32, 0.25)
_FIRST_PIXELS = 400 * 225
_VOTES = (3, 7)  # frames whose median decides, the fewer if they are slow. A new size costs their history
_SLOW_S = 0.5
_TOLERATED = (0.75, 1.7)  # of the pixels that there is time for; one step of the scales is 1.56 times
_MOST_FIXED = 0.8


class Governor:
    """Part of a frame's time is spent at any size. Where that alone is too long, blur would gain nothing."""

    def __init__(self) -> None:
        self._pixels: float = _FIRST_PIXELS
        self._times: deque[float] = deque(maxlen=_VOTES[1])
        self._drawn = 0  # the pixels of those frames
        self._earlier: tuple[int, float] | None = None  # pixels and time at the size before

    def scale(self, size: tuple[int, int]) -> float:
        wanted = math.sqrt(self._pixels / math.prod(size))
        return min(_SCALES, key=lambda scale: abs(scale - wanted))

    def count(self, pixels: int, seconds: float) -> None:
        if pixels != self._drawn:  # the first frame of a size is drawn whole, so it tells little
            if len(self._times) >= _VOTES[0]:
                self._earlier = self._drawn, statistics.median(self._times)
            self._drawn = pixels
            self._times.clear()
            return
        self._times.append(seconds)
        if len(self._times) < _VOTES[sum(self._times) < _SLOW_S]:
            return
        usual, fixed = statistics.median(self._times), 0.0
        if self._earlier and not 0.8 < self._earlier[0] / pixels < 1.25:
            per_pixel = (usual - self._earlier[1]) / (pixels - self._earlier[0])
            fixed = min(max(usual - per_pixel * pixels, 0.0), _MOST_FIXED * usual)
        ratio = max(FRAME_S - fixed, fixed / 2) / max(usual - fixed, 1e-9)
        if not _TOLERATED[0] < ratio < _TOLERATED[1]:
            self._pixels = pixels * ratio
