"""The map style."""

from proc.scene.tables.keys import Table


class MapTable(Table):
    pass
