#ifndef PROC_CLOUDS_LAND_SHADOW
#define PROC_CLOUDS_LAND_SHADOW

#include "terrain/shade.glsl"

// The share of sunlight that mountains leave to a point of cloud. no_land.glsl stands in where there are none.
float land_shadow(vec3 point) {
    const float DIFFUSED = 45.0;  // metres by which light spreads into the shade
    const float BOUNCED = 0.035;  // the share that reaches the deepest shade from sunlit cloud and land
    vec3 at = level_coordinates(point.xy, 0.0);
    vec2 sheets = textureLod(terrain_shade, at, 0.0).rg;
    float lift = point.z - max(textureLod(terrain_heights, at, 0.0).r, terrain_limits.x);
    float spread = clamp(0.5 * sheets.y, 0.0, DIFFUSED) + 0.2 * level_texel(at.z);
    float lit = smoothstep(sheets.x - 2.0 * spread, max(sheets.x, sheets.y) + spread, lift + 0.2 * level_texel(at.z));
    return point.z < terrain_limits.y ? mix(BOUNCED, 1.0, lit) : 1.0;
}

#endif
