"""A picture to lay over the land: a GeoTIFF where its georeference puts it, or else over the bounds."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps
from scipy import ndimage

from proc.errors import InputError
from proc.io.raster import opened
from proc.terrain.model import Drape

MAX_SIDE = 4096  # a larger picture is reduced to it
MAX_PIXELS = 16384**2

_PLACED_NODES = 33  # a side, between which a change of projection is taken as linear
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def draped(path: Path, bounds: tuple[float, ...], crs: str | None) -> Drape:
    """`bounds` and `crs` are those of the terrain."""
    try:
        with path.open("rb") as file:
            is_tiff = file.read(4) in _TIFF_MARKS
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read it ({getattr(error, 'strerror', error)}).") from None
    drape = _from_tiff(path, bounds, crs) if is_tiff else Drape(_plain(path), bounds)
    if not drape.pixels[..., 3].any():
        raise InputError(f"{path}: no part of the picture lies over the terrain.")
    return drape


def _check_size(path: Path, width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise InputError(f"{path}: it has {width} x {height} pixels; the limit is {MAX_PIXELS:,} in all.")


def _plain(path: Path) -> NDArray[np.uint8]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            with Image.open(path, formats=("PNG", "JPEG", "WEBP")) as file:
                _check_size(path, *file.size)
                picture = ImageOps.exif_transpose(file)
    except Image.UnidentifiedImageError:
        raise InputError(f"{path}: it is not a TIFF, PNG, JPEG or WebP picture.") from None
    except (OSError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(f"{path}: cannot read the picture ({error}).") from None
    if picture.mode.startswith("I"):
        picture = Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
    picture = picture.convert("RGBA")
    picture.thumbnail((MAX_SIDE, MAX_SIDE))
    return np.asarray(picture)


def _from_tiff(path: Path, bounds: tuple[float, ...], crs: str | None) -> Drape:
    from rasterio._err import CPLE_BaseError
    from rasterio.errors import CRSError, RasterioError
    from rasterio.windows import Window

    try:
        with opened(path, "GTiff") as dataset:
            _check_size(path, dataset.width, dataset.height)
            if dataset.transform.is_identity:
                return Drape(_colours(dataset, Window(0, 0, dataset.width, dataset.height)), bounds)
            nodes = _pixels_under(dataset, bounds, crs)
            low = np.clip(np.floor(nodes.min(axis=(1, 2))), 0, dataset.shape)
            size = np.clip(np.ceil(nodes.max(axis=(1, 2))), 0, dataset.shape) - low
            if not (size > 0).all():
                return Drape(np.zeros((1, 1, 4), np.uint8), bounds)
            source = _colours(dataset, Window(*low[::-1].astype(int), *size[::-1].astype(int)))
    except (RasterioError, CPLE_BaseError, CRSError, UnicodeError) as error:
        raise InputError(f"{path}: the TIFF file is damaged or cut short ({error}).") from None
    nodes = (nodes - low[:, None, None]) * (source.shape[:2] / size)[:, None, None]
    lengths = [np.linalg.norm(np.diff(nodes, axis=k), axis=0).sum(axis=k - 1).mean() for k in (1, 2)]
    rows, columns = (
        (np.arange(count) + 0.5) / count * (_PLACED_NODES - 1)
        for count in np.clip(np.round(lengths), 2, MAX_SIDE).astype(int)
    )
    hats = [np.maximum(1 - np.abs(at[:, None] - np.arange(_PLACED_NODES)), 0) for at in (rows, columns)]
    places = (hats[0] @ nodes @ hats[1].T - 0.5).astype(np.float32)
    bands = [ndimage.map_coordinates(source[..., k], places, order=1, mode="nearest") for k in range(3)]
    alpha = ndimage.map_coordinates(source[..., 3], places, order=0, mode="grid-constant")
    return Drape(np.dstack([*bands, alpha]), bounds)


def _pixels_under(dataset: Any, bounds: tuple[float, ...], crs: str | None) -> NDArray[np.float64]:
    """Return the rows and columns of the picture at a grid over the bounds, with north on top."""
    west, south, east, north = bounds
    x, y = np.meshgrid(np.linspace(west, east, _PLACED_NODES), np.linspace(north, south, _PLACED_NODES))
    if crs and dataset.crs:
        from proc.io import systems  # late: pyproj is slow to load

        x, y = systems.mapping(systems.parsed(crs), systems.parsed(dataset.crs.to_wkt()))(x, y)
    if dataset.transform.is_degenerate or not np.isfinite([x, y]).all():
        return np.full((2, *x.shape), -1.0)
    return np.tensordot(np.reshape(~dataset.transform, (3, 3))[1::-1], [x, y, np.ones_like(x)], 1)


def _colours(dataset: Any, window: Any) -> NDArray[np.uint8]:
    """Return RGBA. Bands that are not bytes are stretched, leaving out the darkest and brightest 1%."""
    from rasterio.enums import Resampling

    shape = (min(window.height, MAX_SIDE), min(window.width, MAX_SIDE))
    shown = dataset.read_masks(1, window=window, out_shape=shape)
    if dataset.colorinterp[0].name == "palette":
        colours = dataset.colormap(1)
        palette = np.array([colours[index][:3] for index in range(len(colours))], np.uint8)
        return np.dstack(
            [palette.take(dataset.read(1, window=window, out_shape=shape), 0, mode="clip"), shown]
        )
    indices = [1, 2, 3] if dataset.count >= 3 else [1, 1, 1]
    bands = dataset.read(indices, window=window, out_shape=(3, *shape), resampling=Resampling.average).real
    if bands.dtype != np.uint8:
        shown[~np.isfinite(bands).all(axis=0)] = 0
        low, high = np.quantile(bands[:, shown > 0], [0.01, 0.99]) if shown.any() else (0, 1)
        bands = np.nan_to_num((bands - low) * (255 / (high - low or 1))).clip(0, 255).astype(np.uint8)
    return np.dstack([*bands, shown])
