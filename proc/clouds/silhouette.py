"""Points and radii of a cloud that has a given outline."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from proc.checks import Floats, finite_array
from proc.errors import InputError

MAX_SIDE = 16384
_WORKING_SIDE = 160  # finer outlines are lost in the billows
_MOST_DISCS = 1500
_THINNEST = 1.3  # pixels of that
_STROKE = 2.3  # the radius to which thinner lines grow
_BORDER = 4
_SPACING = 0.55  # between discs, in radii
_SWELL = 1.06  # by which a row of blobs is thicker than one alone


def mask_of(image: ArrayLike) -> NDArray[np.bool_]:
    """The figure is what is true, or opaque, or else unlike the border of the picture."""
    given = np.asarray(image)
    if given.ndim not in (2, 3) or 0 in given.shape or max(given.shape) > MAX_SIDE or given[0, 0].size > 4:
        raise InputError(
            f"A silhouette is a picture of up to {MAX_SIDE:,} pixels a side, not shape {given.shape}."
        )
    stride = max(max(given.shape) // (8 * _WORKING_SIDE), 1)
    pixels = np.atleast_3d(finite_array("The silhouette", given[::stride, ::stride]))
    if given.dtype == bool:
        strength = pixels.max(axis=2)
    elif pixels.shape[2] in (2, 4) and np.ptp(pixels[..., -1]) > 0:
        strength = pixels[..., -1]
    else:
        border = np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])
        strength = np.abs(pixels - np.median(border, axis=0)).max(axis=2)
    if not strength.any():
        raise InputError("The silhouette is empty. It needs a figure on a plain or transparent ground.")
    return np.asarray(strength > 0.4 * strength.max())


def _emboldened(cover: Floats) -> NDArray[np.bool_]:
    """The figure from the share of each pixel that it covers, with lines made thick enough for discs."""

    def near(pixels: NDArray[np.bool_], reach: float) -> NDArray[np.bool_]:
        return np.asarray(ndimage.distance_transform_edt(~pixels) <= reach) if pixels.any() else pixels

    solid = cover > 0.35
    bold = near(ndimage.distance_transform_edt(solid) > _STROKE, _STROKE + 1.5)
    return solid | near((cover > 0.06) & ~bold, _STROKE)


def discs(mask: NDArray[np.bool_]) -> Floats:
    """Cover the figure with discs that lie inside it, the largest first.

    Return rows of (right, up, radius), from the middle of its box and in widths of that.
    """
    figure = mask[ndimage.find_objects(mask.view(np.uint8))[0]].astype(float)
    zoom = _WORKING_SIDE / max(figure.shape)
    figure = ndimage.gaussian_filter(figure, 0.4 / zoom, mode="nearest") if zoom < 1 else figure
    zooms = [max(zoom, 1 / side) for side in figure.shape]
    cover = ndimage.zoom(figure, zooms, order=1, mode="nearest", grid_mode=True)
    inside = _emboldened(np.pad(cover, _BORDER))
    room = ndimage.distance_transform_edt(inside) - 0.5
    rows, columns = np.nonzero((room >= min(_THINNEST, room.max())) & inside)
    if not len(rows):
        raise InputError("The silhouette has only specks too fine to make a cloud of.")
    radii = room[rows, columns]
    found: list[tuple[float, float, float]] = []
    while len(radii) and len(found) < _MOST_DISCS:
        k = int(radii.argmax())
        found.append((columns[k], rows[k], radii[k]))
        apart = np.hypot(rows - rows[k], columns - columns[k])
        useful = (apart > _SPACING * radii) & (apart + radii > 1.08 * radii[k] + 0.8)
        rows, columns, radii = rows[useful], columns[useful], radii[useful]
    height, width = inside.shape
    return np.asarray(
        (np.array(found) - [(width - 1) / 2, (height - 1) / 2, 0]) * [1, -1, 1 / _SWELL] / cover.shape[1]
    )
