"""The sun in the sky of a place, by the low-precision formulas of Meeus (Astronomical Algorithms, ch. 25)."""

import math
from datetime import UTC, datetime

import numpy as np

from proc.checks import Floats

_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)


def toward_sun(moment: datetime, latitude: float, longitude: float) -> Floats:
    """Return the unit vector (east, north, up), without refraction. Angles are degrees."""
    days = (moment - _J2000).total_seconds() / 86400
    centuries = days / 36525
    anomaly = math.radians(357.52911 + 35999.05029 * centuries)
    centre = (1.914602 - 0.004817 * centuries) * math.sin(anomaly) + 0.019993 * math.sin(2 * anomaly)
    node = math.radians(125.04 - 1934.136 * centuries)  # of the moon's orbit, which nods the Earth's axis
    nutation, aberration = -0.00478 * math.sin(node), -0.00569
    along = math.radians(280.46646 + 36000.76983 * centuries + centre + nutation + aberration)
    tilt = math.radians(23.439291 - 0.0130042 * centuries + 0.00256 * math.cos(node))

    declination = math.asin(math.sin(tilt) * math.sin(along))
    ascension = math.atan2(math.cos(tilt) * math.sin(along), math.cos(along))
    sidereal = 280.46061837 + 360.98564736629 * days + nutation * math.cos(tilt)
    hour, pole = math.radians(sidereal + longitude) - ascension, math.radians(latitude)
    polar, outward = math.sin(declination), math.cos(declination) * math.cos(hour)
    return np.array(
        [
            -math.cos(declination) * math.sin(hour),
            polar * math.cos(pole) - outward * math.sin(pole),
            polar * math.sin(pole) + outward * math.cos(pole),
        ]
    )
