#ifndef PROC_CLOUDS_LAND_SHADOW
#define PROC_CLOUDS_LAND_SHADOW

#include "sky/light.glsl"
#include "terrain/march.glsl"
#include "terrain/shadow.glsl"

// The share of sunlight that mountains leave to a point of cloud. no_land.glsl stands in where there are none.
float land_shadow(vec3 point, float footprint, float dither) {
    float lit = terrain_shadow(point, sun, terrain_limits.y, 30.0 + 3.0 * footprint, 0.2, dither);
    return point.z < terrain_limits.y ? lit : 1.0;
}

#endif
