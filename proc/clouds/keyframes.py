"""A cloud whose points move."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from proc.checks import Floats
from proc.clouds.cloud import Cloud


class Keyframed:
    """`cloud`, with its points and radii at each of `times`, which increase. It rests before and after them.

    The curves between them never overshoot, so radii stay positive and a point that stays put does.
    """

    def __init__(self, cloud: Cloud, times: Sequence[float], points: Floats, radii: Floats) -> None:
        self.cloud, self._times = cloud, times
        rows = np.concatenate([points, radii[..., None]], axis=2)
        self._curve = PchipInterpolator(times, rows) if len(times) > 1 else lambda time: rows[0]
        self.end = times[-1]

    def moment(self, time: float) -> float:
        """Return the time, within the keyframes, at which the cloud is as it is at `time`."""
        return min(max(time, self._times[0]), self.end)

    def at(self, time: float) -> Cloud:
        rows = self._curve(self.moment(time))
        return self.cloud._moved(rows[:, :3], rows[:, 3])

    def travel(self, time: float) -> Floats:
        """Return how far the cloud as a whole has moved."""
        return np.asarray((self._curve(self.moment(time))[:, :3] - self.cloud.points).mean(axis=0))

    def corners(self) -> Floats:
        """Return the corners of a box that holds the cloud at every keyframe, if it moves along with it."""
        boxes = np.concatenate(
            [np.reshape(self.at(time).bounds, (2, 3)) - self.travel(time) for time in self._times]
        )
        return np.stack([boxes.min(axis=0), boxes.max(axis=0)])
