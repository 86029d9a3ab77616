#ifndef PROC_SKY_TABLES
#define PROC_SKY_TABLES

#include "sky/air.glsl"

// How the sky's tables are laid out. Coordinates run from 0 at the first texel to 1 at the last,
// and crowd where light changes fastest: near the ground, the horizon and the sun.
const float AERIAL_RANGE = 500e3;
const float DAYLIGHT_TOP = 16e3;

vec4 table_lookup(sampler2D table, vec2 at) {
    vec2 size = vec2(textureSize(table, 0));
    return textureLod(table, (at * (size - 1.0) + 0.5) / size, 0.0);
}

// The share of sunlight that reaches an altitude. The Earth's shadow is as soft as the sun is wide.
vec3 sun_transmittance(sampler2D table, float altitude, float sun_rise) {
    float horizon = horizon_rise(altitude);
    vec2 at = sqrt(max(vec2((sun_rise - horizon) / (1.0 - horizon), altitude / AIR_TOP), 0.0));
    return table_lookup(table, at).rgb * smoothstep(-0.005, 0.005, sun_rise - horizon);
}

// A direction as (angle from the sun's azimuth, height above the horizon).
vec2 view_coordinates(vec3 direction, vec3 sun, float altitude) {
    float facing = dot(direction.xy, sun.xy) * inversesqrt(dot(direction.xy, direction.xy) * dot(sun.xy, sun.xy) + 1e-20);
    float horizon = horizon_rise(altitude), above = direction.z - horizon;
    float height = sqrt(above / (above > 0.0 ? 1.0 - horizon : -1.0 - horizon));
    return vec2(sqrt(max(0.5 - 0.5 * facing, 0.0)), 0.5 + 0.5 * sign(above) * height);
}

// The inverse, in a frame where the sun lies over the x axis.
vec3 view_direction(vec2 at, float altitude) {
    float horizon = horizon_rise(altitude), height = 2.0 * at.y - 1.0, facing = 1.0 - 2.0 * at.x * at.x;
    float rise = mix(horizon, sign(height), height * height);
    return vec3(vec2(facing, sqrt(max(1.0 - facing * facing, 0.0))) * sqrt(max(1.0 - rise * rise, 0.0)), rise);
}

#endif
