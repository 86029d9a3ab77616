#ifndef PROC_TERRAIN_SHADOW
#define PROC_TERRAIN_SHADOW

#include "terrain/levels.glsl"

// The share of the sun that terrain below `top` leaves to a point, searching on from `first`. Steps
// shorten where the ray comes near the ground, down to the share `finest` of the range.
float terrain_shadow(vec3 point, vec3 sun, float top, float first, float finest, float dither) {
    const float PENUMBRA = 0.035;  // radians: wider than the sun, to hide the cache's facets
    float last = min((top - point.z) / max(sun.z, 0.02), 60e3), range = first * (1.0 + dither), least = 1.0;
    for (int k = 0; k < 150 && range < last && least > -PENUMBRA; k++) {
        vec3 along = point + sun * range;
        float gap = along.z + 0.15 * first - terrain_height(along.xy);
        least = min(least, gap / range);
        range += max(gap * (0.9 + 4.0 * finest), finest * range);
    }
    return smoothstep(-PENUMBRA, PENUMBRA, least);
}

#endif
