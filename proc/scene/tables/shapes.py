"""Stam's shapes, and the choice of his renderers."""

from typing import Annotated, Literal

from proc.scene.tables.keys import AnyCase, Point, Table


class ShapeTable(Table):
    points: list[Point]


class RenderTable(Table):
    clouds: Annotated[Literal["default"], AnyCase] = "default"
