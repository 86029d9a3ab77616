"""A map laid out on its page."""

from collections.abc import Iterator

import numpy as np
from PIL import Image
from scipy import ndimage

from proc.field import Field
from proc.field.raster import Raster
from proc.progress import Advance
from proc.render.frame import Frame
from proc.render.map import margins
from proc.render.map.face import Face
from proc.render.map.margins import COLUMN, Box
from proc.render.map.pen import PAPER, Pen
from proc.render.map.plan import Plan
from proc.scene.description import Description
from proc.scene.land import Land
from proc.scene.tables.map import MapTable

# Lengths are in points, which grow with the page.
_PAGE = (860, 660)  # its longer and shorter side, at least
_GROWTH = 0.75  # a larger page has room for more, not only for larger lettering
_SMALLEST_POINT = 0.5  # pixels; below it text is illegible, and the legend is left out
_EDGE, _GAP, _ROW = 32.0, 30.0, 104.0  # around all, between map and legend, and the height of a legend below
_NARROWEST_ROW, _LOWEST_COLUMN = 590.0, 380.0
_STRIP_PIXELS = 2**20


def map_strips(
    description: Description, land: Land, size: tuple[int, int], advance: Advance
) -> Iterator[Frame]:
    """Yield the page from the top. `advance` counts its pixels."""
    table, terrain = description.map or MapTable(), land.terrain
    assert terrain is not None
    bounds = tuple(table.bounds or terrain.bounds)
    point = min(max(size) / _PAGE[0], min(size) / _PAGE[1])
    point = min(point, point**_GROWTH)
    has_legend = table.legend and point >= _SMALLEST_POINT
    frame, legend = (
        _laid_out(bounds, size, point) if has_legend else (_fitted(bounds, Box(0, 0, *size)), None)
    )
    pixels = int(frame.right - frame.left), int(frame.bottom - frame.top)
    plan = Plan(_height(description, land, (bounds[2] - bounds[0]) / pixels[0]), land.points, bounds, pixels)
    pen = Pen(Image.new("RGB", size, PAPER), max(point, _SMALLEST_POINT))
    face = Face(plan, table, description.water.level if description.water else None, pen.point)
    face.draw(pen, (int(frame.left), int(frame.top)), lambda share: advance(share * size[0] * size[1]))
    if legend is not None:
        name = land.files[0].stem.replace("_", " ")
        title = name[:1].upper() + name[1:] if table.title is None else table.title
        margins.coordinates(pen, face, frame)
        (margins.beside if legend.left > frame.right else margins.below)(pen, face, title, legend)

    shades = np.arange(256, dtype=np.float32) / 255
    linear = np.where(shades < 0.04045, shades / 12.92, ((shades + 0.055) / 1.055) ** 2.4)
    rows = max(_STRIP_PIXELS // size[0], 1)
    for top in range(0, size[1], rows):
        image = np.array(pen.page.crop((0, top, size[0], min(top + rows, size[1]))))
        nothing = np.zeros(image.shape[:2], np.float32)
        yield Frame(image, linear[image], nothing + np.inf, nothing)


def _height(description: Description, land: Land, pixel: float) -> Field:
    """A raster with several cells to a pixel is averaged over them, or its relief would look like grain."""
    points, table = land.points, description.terrain
    assert land.terrain is not None and table is not None
    if (
        points is not None
        and points.raster is not None
        and not {"method", "options"} & table.model_fields_set
    ):
        cells = pixel * (points.raster.shape[1] - 1) / ((points.bounds[2] - points.bounds[0]) or 1)
        if cells > 2 and min(points.raster.shape) > 1:
            return Raster(ndimage.uniform_filter(points.filled(), 2 * int(cells / 2) + 1), points.bounds)
    return land.terrain.height


def _laid_out(bounds: tuple[float, ...], size: tuple[int, int], point: float) -> tuple[Box, Box]:
    """Return the map's frame, and the legend beside or below it: whichever leaves the map larger."""
    edge, gap, column, row = (point * length for length in (_EDGE, _GAP, COLUMN, _ROW))
    tall = _fitted(bounds, Box(edge, 0.7 * edge, size[0] - 0.7 * edge - gap - column, size[1] - edge))
    wide = _fitted(bounds, Box(edge, 0.7 * edge, size[0] - edge, size[1] - 0.5 * edge - 1.4 * gap - row))
    if tall.right - tall.left >= wide.right - wide.left:
        spare = max(_LOWEST_COLUMN * point - (tall.bottom - tall.top), 0) / 2
        return tall, Box(tall.right + gap, tall.top - spare, tall.right + gap + column, tall.bottom + spare)
    spare, top = max(_NARROWEST_ROW * point - (wide.right - wide.left), 0) / 2, wide.bottom + 1.4 * gap
    return wide, Box(wide.left - spare, top, wide.right + spare, top + row)


def _fitted(bounds: tuple[float, ...], room: Box) -> Box:
    """The largest box of whole pixels in the middle of the room that has the shape of the bounds."""
    spans, space = (
        np.subtract(bounds[2:], bounds[:2]),
        np.array([room.right - room.left, room.bottom - room.top]),
    )
    size = np.maximum(np.round(spans * (space / spans).min()), 1)
    corner = np.round(np.array([room.left, room.top]) + (space - size) / 2)
    return Box(*corner.tolist(), *(corner + size).tolist())
