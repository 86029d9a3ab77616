"""Images of heights, which say neither where they are nor how large: their colours, scale and cells."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.errors import InputError, suggestion
from proc.io.contents import Cells, log
from proc.io.options import ReadOptions

#: The name of the text chunk in which our own PNGs keep their heights, bounds and system.
PLACEMENT_KEY = "proc_placement"

# Height is offset + step * (65536 red + 256 green + blue).
_COLOUR_CODES = {"terrarium": (-32768.0, 1 / 256), "terrain-rgb": (-10000.0, 0.1)}
_LOWEST_M, _HIGHEST_M = -11_500, 9_000  # on Earth; the two codes do not overlap within these
_USUAL_SLOPE = 0.3  # mean rise over run of mountain country


def decoded(
    source: str, channels: NDArray[Any], valid: NDArray[np.bool_], encoding: str | None
) -> tuple[Floats, int | None]:
    """Return the heights of a colour image, and the number for white if it is only grey."""
    red, green, blue = channels
    if encoding is None and (red == green).all() and (green == blue).all():
        return np.where(valid, red, np.nan), int(np.iinfo(red.dtype).max) if red.dtype.kind == "u" else None
    if encoding is not None and encoding.lower() not in _COLOUR_CODES:
        raise InputError(f'{source}: "{encoding}" is no colour code. {suggestion(encoding, _COLOUR_CODES)}')
    packed = red * 65536.0 + green * 256.0 + blue
    packed[~valid | (packed == 0)] = np.nan  # black is the void of both codes
    for name in [encoding.lower()] if encoding else _COLOUR_CODES if red.dtype == np.uint8 else ():
        offset, step = _COLOUR_CODES[name]
        heights = offset + step * packed
        if encoding or np.mean((heights < _LOWEST_M) | (heights > _HIGHEST_M)) < 0.001:
            log.info("%s: its colours are decoded as %s heights.", source, name)
            return heights, None
    raise InputError(
        f"{source}: it is a colour picture, and neither Terrarium nor Terrain-RGB decodes it to heights on "
        "Earth. Use a grey image, or name the code with --encoding."
    )


def stretched(source: str, array: Floats, full_scale: int | None, heights: tuple[float, float]) -> Floats:
    """Turn shades into heights, given those of black and white."""
    if full_scale is None:
        raise InputError(
            f"{source}: --heights does not apply, since it holds heights and not shades of grey."
        )
    return heights[0] + array * ((heights[1] - heights[0]) / full_scale)


def placed(
    source: str,
    format: str,
    array: Floats,
    full_scale: int | None,
    options: ReadOptions,
    tags: Mapping[str, str],
) -> Cells:
    """Give an image its heights and its place. The south-west node is the origin unless it says otherwise."""
    heights, bounds, crs = _own_placement(source, tags)
    heights = options.heights or heights
    if heights is not None:
        array = stretched(source, array, full_scale, heights)
    elif full_scale is not None:
        notice = "%s: its shades, 0 to %d, are taken as metres. --heights LOW,HIGH sets black and white."
        log.warning(notice, source, full_scale)
    if bounds is None or options.cell is not None:
        cell = options.cell or _likely_cell(source, array)
        bounds = (0.0, 0.0, cell * (array.shape[1] - 1), cell * (array.shape[0] - 1))
    shades = full_scale is not None
    return Cells(format=format, names=["x", "y", "z"], array=array, bounds=bounds, crs=crs, marks_gaps=shades)


def _own_placement(source: str, tags: Mapping[str, str]) -> tuple[Any, Any, str | None]:
    if PLACEMENT_KEY not in tags:
        return None, None, None
    try:
        kept = json.loads(tags[PLACEMENT_KEY])
        (low, high), (west, south, east, north) = map(float, kept["heights"]), map(float, kept["bounds"])
        if math.isfinite(low + high + west + south + east + north) and west <= east and south <= north:
            return (low, high), (west, south, east, north), str(kept["crs"]) if kept["crs"] else None
    except (ValueError, TypeError, KeyError, RecursionError):
        pass
    raise InputError(f"{source}: the note of its scale, in the text chunk {PLACEMENT_KEY}, is damaged.")


def _likely_cell(source: str, array: Floats) -> float:
    """Guess the round cell size at which the relief looks like terrain."""
    rises = np.abs(np.diff(array[:: 1 + len(array) // 512], axis=1))
    rises = rises[rises < 1e30]
    ideal = float(rises.mean()) / _USUAL_SLOPE if rises.any() else 1.0
    decade = 10.0 ** math.floor(math.log10(ideal))
    cell = decade * min((1, 2, 5, 10), key=lambda step: abs(math.log(step * decade / ideal)))
    log.warning(
        "%s: it does not say how wide a cell is. Guessing %g m from its slopes; --cell sets it.", source, cell
    )
    return cell
