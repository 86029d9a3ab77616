#ifndef PROC_SKY_TABLES
#define PROC_SKY_TABLES

#include "sky/air.glsl"

// How the sky's tables are laid out. Coordinates run from 0 at the first texel to 1 at the last,
// and crowd where light changes fastest: near the ground, the horizon and the sun.
const float AERIAL_RANGE = 500e3;
const float AERIAL_HEIGHT = 20e3;  // above the camera, to which the haze is tabled
const float DAYLIGHT_TOP = 16e3;
const float NIGHT_ROOT = 0.6;      // the root of the sine of the sun's greatest depth: 21 degrees

vec4 table_lookup(sampler2D table, vec2 at) {
    vec2 size = vec2(textureSize(table, 0));
    return textureLod(table, (at * (size - 1.0) + 0.5) / size, 0.0);
}

// The share of light that crosses the air on a ray that clears the ground. The table has optical depths.
vec3 air_transmittance(sampler2D table, float altitude, float rise) {
    float horizon = horizon_rise(altitude);
    return exp(-table_lookup(table, sqrt(max(vec2((rise - horizon) / (1.0 - horizon), altitude / AIR_TOP), 0.0))).rgb);
}

// The share of sunlight that reaches an altitude. The Earth's shadow is as soft as the sun is wide.
vec3 sun_transmittance(sampler2D table, float altitude, float sun_rise) {
    return air_transmittance(table, altitude, sun_rise) * smoothstep(-0.005, 0.005, sun_rise - horizon_rise(altitude));
}

// The mean radiance of light that has been scattered before. The table has its logarithm.
vec3 multiple_radiance(sampler2D table, float altitude, float sun_rise) {
    float across = (sign(sun_rise) * sqrt(abs(sun_rise)) + NIGHT_ROOT) / (1.0 + NIGHT_ROOT);
    return exp(table_lookup(table, vec2(across, sqrt(max(altitude, 0.0) / AIR_TOP))).rgb);
}

// The tangent of half the horizon's elevation. Unlike the sine, it keeps pace with the angle at the zenith.
float horizon_tangent(float altitude) {
    return -sqrt(altitude / (2.0 * EARTH_RADIUS + altitude));
}

// A direction as (angle from the sun's azimuth, height), with the height from -1 to 1 and 0 on the horizon.
vec2 view_coordinates(vec3 direction, vec3 sun, float altitude) {
    float level = length(direction.xy), facing = dot(direction.xy, sun.xy) / (level * length(sun.xy) + 1e-12);
    float horizon = horizon_tangent(altitude), above = direction.z / (1.0 + level) - horizon;
    float side = above < 0.0 ? -1.0 : 1.0;
    return vec2(sqrt(max(0.5 - 0.5 * facing, 0.0)), side * sqrt(above / (side - horizon) + 1e-12));
}

// The inverse, in a frame where the sun lies over the x axis.
vec3 view_direction(vec2 at, float altitude) {
    float tangent = mix(horizon_tangent(altitude), sign(at.y), at.y * at.y), facing = 1.0 - 2.0 * at.x * at.x;
    vec2 around = vec2(facing, sqrt(max(1.0 - facing * facing, 0.0)));
    return vec3(around * (1.0 - tangent * tangent), 2.0 * tangent) / (1.0 + tangent * tangent);
}

// Ground and sky each have half of a table's rows, and are never blended.
vec2 view_texture_place(vec2 at, vec2 size) {
    return vec2(at.x * (size.x - 1.0) + 0.5, at.y * (0.5 * size.y - 1.0) + 0.5 * (size.y + sign(at.y))) / size;
}

vec2 view_texel_coordinates(vec2 centre, vec2 size) {
    float row = centre.y - 0.5 * size.y;
    return vec2((centre.x - 0.5) / (size.x - 1.0), sign(row) * max((abs(row) - 0.5) / (0.5 * size.y - 1.0), 1e-3));
}

// The range of the haze's last slice.
float haze_reach(float altitude, float rise, bool grounded) {
    float steep = max(rise, 0.0) * AERIAL_RANGE / AERIAL_HEIGHT;
    return grounded ? range_to_ground(altitude, rise) : AERIAL_RANGE * inversesqrt(1.0 + steep * steep);
}

// Slices and steps are short where the air is densest: first on the way up, last on the way down.
float share_of_ray(float slice, bool grounded) {
    return slice * (grounded ? 2.0 - slice : slice);
}

float slice_range(float slice, float altitude, float rise, bool grounded) {
    return max(share_of_ray(slice, grounded), 1e-5) * haze_reach(altitude, rise, grounded);
}

float slice_of_ray(float share, bool grounded) {
    float root = sqrt(clamp(grounded ? 1.0 - share : share, 0.0, 1.0));
    return grounded ? 1.0 - root : root;
}

#endif
