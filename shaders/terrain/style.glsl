#ifndef PROC_TERRAIN_STYLE
#define PROC_TERRAIN_STYLE

#include "terrain/features.glsl"

// The keys of a scene's [materials] and [water]. Colours are linear, and slopes are tangents.
uniform vec3 rock_colour, strata_colour, scree_colour, grass_colour, dry_colour, forest_colour, sand_colour, snow_colour;
uniform float strata_share, scree_share, dryness_share, grass_share, fields_share, scrub_share, forest_share, conifers_share, streams_share;
uniform float rock_slope, snow_slope, strata_thickness, tree_height, beach;
uniform vec3 cover_levels;   // the water level, the tree line, the snow line
uniform float cover_spread;  // how far those lines wander: 1 in high mountains

uniform vec3 water_colour;
uniform float water_waves, water_clarity;
uniform float water_glassy;  // 1 where the water is there to show its bed, as in a model

#endif
