"""Which reader a file needs: told by its first bytes, and by its suffix only where it has no signature."""

import re
import stat
from pathlib import Path

from proc.errors import InputError
from proc.io import raw
from proc.io.arrays import read_npy
from proc.io.contents import Cells, Scatter
from proc.io.delimited import read_delimited
from proc.io.esri_ascii import HEADER_LINE, read_esri_ascii
from proc.io.geojson import read_geojson
from proc.io.gpx import read_gpx
from proc.io.las import read_las
from proc.io.options import ReadOptions
from proc.io.raster import read_raster
from proc.io.surfer_ascii import read_surfer_ascii
from proc.io.text import encoding_of, first_bytes
from proc.io.workbook import read_workbook

_KNOWN = "text tables, xlsx, GeoJSON, GPX, LAS, LAZ, GeoTIFF, netCDF, HGT, DEM, ASC, Surfer, PNG, RAW and npy"
_READERS = {rb"LASF": read_las, rb"PK\x03\x04": read_workbook, rb"\x93NUMPY": read_npy}
_DRIVERS = {
    rb"II[*+]\x00|MM\x00[*+]": "GTiff",
    rb"CDF[\x01\x02\x05]|\x89HDF": "netCDF",
    rb"DSBB": "GSBG",
    rb"DSRB": "GS7BG",
    rb"\x89PNG": "PNG",
    rb"RIFF....WEBP": "WEBP",
    rb"UHL1\d{7}": "DTED",
}
_REFUSED = {
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf": "it is compressed. Unpack it first",
    rb"\xd0\xcf\x11\xe0": "it is an old or encrypted Excel workbook. Save it as .xlsx or CSV",
    rb"\xff\xd8\xff": "it is a JPEG picture, too coarse for heights. Use a 16-bit PNG or a GeoTIFF",
    rb"\x00\x00\x27\x0a|SQLite format": "shapefiles and GeoPackages are not read. Use GeoJSON or CSV",
    rb"version https://git-lfs": "it is a Git LFS pointer and not the data. Run git lfs pull",
}


def read_file(path: Path, options: ReadOptions) -> Cells | Scatter:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(
                f"{path}: it is a {'folder' if path.is_dir() else 'pipe or device'}, not a file."
            )
        if not status.st_size:
            raise InputError(f"{path}: the file is empty.")
        return _dispatch(path, options)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror or error}).") from None


def looks_like_a_fit(path: Path) -> bool:
    """Tell by the first member of the archive, which needs no fitting code and works on a file cut short."""
    try:
        return (
            path.is_file()
            and re.match(rb"PK\x03\x04.{26}fit\.json", first_bytes(path, 40), re.DOTALL) is not None
        )
    except OSError:
        return False


def _dispatch(path: Path, options: ReadOptions) -> Cells | Scatter:
    head, suffix = first_bytes(path), path.suffix.lower()
    if suffix in raw.SUFFIXES:
        return raw.read_raw(path, options)
    if suffix == ".hgt":
        return read_raster(path, options, "SRTMHGT")
    if looks_like_a_fit(path):
        raise InputError(f"{path}: it is a saved fit and not a file of points.")
    for signature, driver in _DRIVERS.items():
        if re.match(signature, head, re.DOTALL):
            return read_raster(path, options, driver)
    for signature, reader in _READERS.items():
        if re.match(signature, head):
            return reader(path, options)  # type: ignore[return-value]
    for signature, cause in _REFUSED.items():
        if re.match(signature, head):
            raise InputError(f"{path}: {cause}.")
    encoding = encoding_of(head)
    text = head.decode(encoding or "latin-1", errors="replace").lstrip()
    if HEADER_LINE.match(re.split(r"[\r\n]", text, maxsplit=1)[0]) and re.search(
        r"(?i)\bnrows\s", text[:1000]
    ):
        return read_esri_ascii(path, options)
    if re.match(r"DSAA\s", text):
        return read_surfer_ascii(path, options)
    if suffix == ".dem" and not re.search(rb"[\r\n]", head[:800]):  # its first record is longer than that
        return read_raster(path, options, "USGSDEM")
    if encoding is None and options.encoding is None:
        raise InputError(f"{path}: its format is not known. These are read: {_KNOWN}.")
    if re.match(r"<[?!a-zA-Z][^>]*>\s*<", text):
        if re.search(r"<(\w+:)?gpx\b", text):
            return read_gpx(path, options)
        raise InputError(f"{path}: it is XML but not GPX. A VRT is not read, as it can refer to the network.")
    if re.match(r'\x1e?\{|\[\s*[\[{"]', text) or suffix in (".geojson", ".json"):
        return read_geojson(path, options)
    return read_delimited(path, options)
