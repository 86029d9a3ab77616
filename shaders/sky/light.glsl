#ifndef PROC_SKY_LIGHT
#define PROC_SKY_LIGHT

#include "sky/tables.glsl"

// The light of a scene, from the sky's tables. The sun has unit irradiance above the air.
uniform vec3 sun;
uniform float table_altitude;   // from which the next three were made
uniform sampler2D sky_view;
uniform sampler3D haze_light;   // radiance for each metre of range
uniform sampler3D haze_depth;   // optical depth for each metre of range
uniform sampler2D daylight;     // by altitude: row 0 is the sun's irradiance, row 1 the sky's

vec3 sky_radiance(vec3 direction) {
    return table_lookup(sky_view, view_coordinates(direction, sun, table_altitude)).rgb;
}

vec3 sunlight(float altitude) {
    return table_lookup(daylight, vec2(altitude / DAYLIGHT_TOP, 0.0)).rgb;
}

// On level ground.
vec3 skylight(float altitude) {
    return table_lookup(daylight, vec2(altitude / DAYLIGHT_TOP, 1.0)).rgb;
}

// What arrives of `radiance` from `range` away, with the air in front of it.
vec3 through_haze(vec3 radiance, vec3 direction, float range) {
    range = min(range, AERIAL_RANGE);
    vec3 size = vec3(textureSize(haze_light, 0));
    vec3 at = vec3(view_coordinates(direction, sun, table_altitude), sqrt(range / AERIAL_RANGE));
    at = (at * (size - 1.0) + 0.5) / size;
    return radiance * exp(-range * textureLod(haze_depth, at, 0.0).rgb) + range * textureLod(haze_light, at, 0.0).rgb;
}

#endif
