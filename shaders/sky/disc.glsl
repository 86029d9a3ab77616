#ifndef PROC_SKY_DISC
#define PROC_SKY_DISC

#include "sky/phase.glsl"

// The sun's radiance at `angle` from its centre, for unit irradiance. Both parts widen for rays that are
// `spacing` apart, so that no picture is too coarse to hold the sun's energy.
const float SUN_RADIUS = 0.00465;
const float GLOW_SHARE = 0.012;  // which dust and ice bend by a degree or so

vec3 sun_disc(float angle, float spacing) {
    const vec3 LIMB_DARKENING = vec3(0.50, 0.58, 0.70);  // of the linear law
    float blur = 0.9 * spacing, radius = max(SUN_RADIUS, blur);
    vec3 darkening = LIMB_DARKENING * (1.0 - blur / radius);
    float cosine = sqrt(max(1.0 - angle * angle / (radius * radius + 0.5 * blur * blur), 0.0));
    float area = PI * (radius * radius + 0.2 * blur * blur), inside = 1.0 - smoothstep(-blur, blur, angle - radius);
    return (1.0 - GLOW_SHARE) * inside / area * (1.0 - darkening * (1.0 - cosine)) / (1.0 - darkening / 3.0);
}

float sun_glow(float angle, float spacing) {
    float width = max(0.011, spacing), spread = inversesqrt(angle * angle + width * width);
    return GLOW_SHARE * width / (2.0 * PI) * spread * spread * spread;
}

#endif
