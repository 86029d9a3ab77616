"""The land that a map shows: never exaggerated and, from a data file, with nothing invented."""

from dataclasses import replace

from proc.errors import InputError
from proc.scene import Scene
from proc.scene.description import Description
from proc.scene.document import Document
from proc.scene.land import Land, land_of
from proc.terrain.model import from_points, from_raster


def true_land(description: Description, document: Document) -> Land:
    table = description.terrain
    if table is None:
        raise InputError(f"{document.path}: a map shows terrain, and this scene has no [terrain].")
    changes = {"exaggeration": 1.0, "image": None} | (
        {} if table.source is None else {"detail": 0, "terraces": 0}
    )
    land = land_of(description.model_copy(update={"terrain": table.model_copy(update=changes)}), document)
    return replace(land, files=land.files or (document.path,))


def land_of_scene(scene: Scene) -> Land:
    """The same from a scene that is loaded, without reading its data again."""
    table, points = scene.description.terrain, scene.points
    if table is None or table.source is None or points is None:
        return true_land(scene.description, Document(scene.files[0], {}, None))
    fitted = {"method", "options"} & table.model_fields_set
    if points.raster is not None and min(points.raster.shape) > 1 and not fitted:
        terrain = from_raster(points.filled(), points.bounds, 0, 0)
    else:
        terrain = from_points(points.positions, points.values, table.method, table.options, 0, 0)[0]
    return Land(terrain, scene.cover, points=points, files=scene.files[1:])
