#ifndef PROC_TERRAIN_SHADOW
#define PROC_TERRAIN_SHADOW

#include "terrain/levels.glsl"

// The share of the sun that terrain below `top` leaves to a point. Steps grow evenly from `first`.
float terrain_shadow(vec3 point, vec3 sun, float top, float first, int steps, float dither) {
    const float PENUMBRA = 0.035;  // radians: wider than the sun, to hide the cache's facets
    float last = clamp((top - point.z) / max(sun.z, 0.02), 2.0 * first, 60e3);
    float growth = pow(last / first, 1.0 / float(steps)), range = first * pow(growth, dither), least = 1.0;
    for (int k = 0; k < steps && least > -PENUMBRA; k++) {
        vec3 along = point + sun * range;
        least = min(least, (along.z + 0.15 * first - terrain_height(along.xy)) / range);
        range *= growth;
    }
    return smoothstep(-PENUMBRA, PENUMBRA, least);
}

#endif
