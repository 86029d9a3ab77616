#ifndef PROC_SKY_BACKDROP
#define PROC_SKY_BACKDROP

#include "sky/light.glsl"

uniform bool landless;

// The sky behind a scene. Without land there is no ground either: below the horizon the sky repeats, a little darker.
vec3 backdrop(vec3 direction) {
    float below = landless ? max(horizon_rise(table_altitude) + 0.02 - direction.z, 0.0) : 0.0;
    return sky_radiance(normalize(vec3(direction.xy, direction.z + 1.5 * below))) * (1.0 - 0.2 * below);
}

#endif
