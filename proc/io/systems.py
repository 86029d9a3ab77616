"""Coordinate systems: reading and naming them, and choosing one in metres. pyproj does the geodesy."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer, network
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import AzimuthalEquidistantConversion, UTMConversion
from pyproj.exceptions import CRSError, ProjError

from proc.checks import Floats
from proc.errors import InputError
from proc.io.contents import quoted

Mapping2D = Callable[[Floats, Floats], tuple[Floats, Floats]]

_UTM_WIDTH = 6.0  # degrees; data that is no wider stays within 0.6% of true scale in the zone of its middle
_UTM_LATITUDES = (-80.0, 84.0)


@lru_cache(maxsize=32)
def parsed(text: str) -> CRS:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # about "+init=", which old files use
            crs = CRS.from_user_input(text)
    except (CRSError, ValueError):
        raise InputError(
            f"{quoted(text)} is not a coordinate system. Give a code like EPSG:32610, WKT or a PROJ string."
        ) from None
    if crs.is_geocentric or len(crs.axis_info) < 2:
        raise InputError(f"{quoted(crs.name)} is not a system of horizontal positions.")
    return crs


def horizontal(crs: CRS) -> CRS:
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    return crs.to_2d() if len(crs.axis_info) > 2 else crs


def units(crs: CRS) -> tuple[float | None, float | None]:
    """Return the units of positions and of heights in metres, where the system states them."""
    factors = [axis.unit_conversion_factor for axis in crs.axis_info]
    return None if crs.is_geographic else factors[0], factors[2] if len(factors) > 2 else None


def identifier(crs: CRS) -> str:
    """Return the system's EPSG code if it has one, and else its WKT."""
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else str(crs.to_wkt())


def title(text: str) -> str:
    """Return a system's name for people."""
    return f"{text} ({parsed(text).name})" if text.startswith("EPSG:") else str(parsed(text).name)


def esri_text(text: str) -> str:
    """Return a system as a .prj file holds it."""
    crs = parsed(text)
    try:
        return str(crs.to_wkt("WKT1_ESRI"))
    except CRSError:  # one that ESRI's dialect cannot express
        return str(crs.to_wkt())


def in_metres(crs: CRS) -> CRS:
    """Return the same projection with its axes in metres."""
    description = horizontal(crs).to_json_dict()
    plain = description.get("source_crs", description)
    for axis in plain["coordinate_system"]["axis"]:
        axis["unit"] = "metre"
    plain.pop("id", None)
    plain.pop("ids", None)
    plain["name"] = plain["name"].removesuffix(" (ftUS)").removesuffix(" (ft)")
    return CRS.from_json_dict(description)


def middle_longitude(longitudes: Floats) -> float:
    """Return the middle of the shortest arc that holds all the longitudes, from -180 to 180."""
    taken = np.flatnonzero(np.bincount((longitudes % 360).astype(np.intp) % 360))
    gaps = np.diff(taken, append=taken[0] + 360)
    start = taken[(gaps.argmax() + 1) % len(taken)] - 0.5
    east = (longitudes - start) % 360
    return float(wrapped(start + (east.min() + east.max()) / 2, 0.0))


def wrapped(longitudes: Floats, middle: float) -> Floats:
    """Return longitudes as they lie within half a turn of `middle`."""
    return longitudes - 360 * np.round((longitudes - middle) / 360)


def unbroken(longitudes: Floats) -> Floats:
    """Return longitudes that run on past 180 degrees, if the data lies across that line or across 0."""
    if np.ptp(longitudes) <= 180:
        return longitudes
    joined = wrapped(longitudes, middle_longitude(longitudes))
    return joined + 360 * (joined.min() < -180) if np.ptp(joined) < np.ptp(longitudes) - 10 else longitudes


def for_points(geographic: CRS, longitudes: Floats, latitudes: Floats) -> CRS:
    """Choose the UTM zone of the data or, for wide or polar data, an azimuthal projection about it."""
    middle, south, north = middle_longitude(longitudes), latitudes.min(), latitudes.max()
    width, base = np.ptp(wrapped(longitudes, middle)), geographic.geodetic_crs or geographic
    if width <= _UTM_WIDTH and _UTM_LATITUDES[0] <= south and north <= _UTM_LATITUDES[1]:
        zone, half = int((middle + 180) // 6) % 60 + 1, "N" if south + north >= 0 else "S"
        return ProjectedCRS(
            UTMConversion(str(zone), half), f"{base.name} / UTM zone {zone}{half}", geodetic_crs=base
        )
    latitude = (south + north) / 2
    if width > 180 and south * north > 0:  # a ring around a pole
        latitude = math.copysign(90, latitude)
    latitude, middle = round(float(latitude), 2), round(middle, 2)
    name = f"{base.name} / azimuthal equidistant about {middle:g}, {latitude:g}"
    return ProjectedCRS(AzimuthalEquidistantConversion(latitude, middle), name, geodetic_crs=base)


def for_raster(geographic: CRS, bounds: tuple[float, ...]) -> tuple[CRS, Mapping2D]:
    """Choose a projection in which the cells stay in rows and columns, true to scale at their middle.

    It is on a sphere, because PROJ's versions differ over the ellipsoidal form. A sphere has no
    datum, so the shift to WGS 84 at the middle is built in.
    """
    longitude, latitude = (bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2
    shape = geographic.get_geod()
    assert shape is not None
    radius = round(shape.b / (1 - shape.es * math.sin(math.radians(latitude)) ** 2))  # the Gaussian radius
    try:
        true_longitude, true_latitude = mapping(geographic, CRS(4326))(
            np.array(longitude), np.array(latitude)
        )
    except InputError:  # another planet
        true_longitude, true_latitude = np.array(longitude), np.array(latitude)
    north = radius * math.pi / 180
    east = north * math.cos(math.radians(latitude))
    description = CRS(
        f"+proj=eqc +R={radius} +lat_ts={latitude:.10f} +lon_0={wrapped(true_longitude, 0.0):.10f} "
        f"+y_0={-north * true_latitude:.4f} +units=m"
    ).to_json_dict()
    description["name"] = f"Equirectangular about {longitude:.6g}, {latitude:.6g}"

    def project(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return east * (wrapped(x, longitude) - longitude), north * (y - latitude)

    return CRS.from_json_dict(description), project


def mapping(source: CRS, target: CRS) -> Mapping2D:
    """Return the function from x and y in one system to x and y in another."""
    try:
        with _offline():
            transformer = Transformer.from_crs(horizontal(source), horizontal(target), always_xy=True)
    except ProjError:
        raise InputError(f"No way is known from {quoted(source.name)} to {quoted(target.name)}.") from None

    def transform(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        with _offline():
            found = transformer.transform(
                x.ravel().tolist() if x.size == 1 else x, y.ravel().tolist() if y.size == 1 else y
            )
        return np.reshape(found[0], x.shape), np.reshape(found[1], y.shape)

    return transform


@contextmanager
def _offline() -> Iterator[None]:
    """PROJ can be set to fetch the datum grids that a system names, and a file can name any."""
    before = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        yield
    finally:
        network.set_network_enabled(before)
