"""The map style: terrain from straight above, in true heights. It is drawn on the CPU."""

from proc.render.map.land import land_of_scene, true_land
from proc.render.map.page import map_strips

__all__ = ["land_of_scene", "map_strips", "true_land"]
