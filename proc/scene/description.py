"""The typed form of a scene file; docs/scenes.md is its manual.

Released files must open for ever. Add keys freely, but to change the meaning of one, raise VERSION
and migrate.
"""

from typing import Annotated

from pydantic import Field

from proc.scene.tables.clouds import CloudFieldTable, CloudLayerTable, CloudTable, WindTable
from proc.scene.tables.keys import Table
from proc.scene.tables.map import MapTable
from proc.scene.tables.shapes import RenderTable, ShapeTable
from proc.scene.tables.terrain import MaterialsTable, TerrainTable, WaterTable
from proc.scene.tables.view import CameraTable, SkyTable, SunTable

VERSION = 1


class Description(Table):
    version: int
    terrain: TerrainTable | None = None
    materials: MaterialsTable = MaterialsTable()
    water: WaterTable | None = None
    cloud: Annotated[list[CloudTable], Field(max_length=64)] = Field(default_factory=list)
    cloud_field: Annotated[list[CloudFieldTable], Field(max_length=4)] = Field(default_factory=list)
    cloud_layer: Annotated[list[CloudLayerTable], Field(max_length=4)] = Field(default_factory=list)
    shape: Annotated[list[ShapeTable], Field(max_length=16)] = Field(default_factory=list)
    sun: SunTable = SunTable()
    sky: SkyTable = SkyTable()
    wind: WindTable | None = None
    camera: CameraTable = CameraTable()
    render: RenderTable = RenderTable()
    map: MapTable | None = None
