#ifndef PROC_SKY_LIGHT
#define PROC_SKY_LIGHT

#include "sky/phase.glsl"
#include "sky/tables.glsl"

// The light of a scene, from the sky's tables. The sun has unit irradiance above the air.
// The aureole is too narrow for a table, so alpha holds its strength and its shape is put back here.
uniform vec3 sun;
uniform vec3 aureole_colour;
uniform float table_altitude;   // from which the next three were made
uniform sampler2D sky_view;
uniform sampler3D haze_light;   // radiance for each unit of opacity
uniform sampler2D haze_depth;   // optical depth for each metre of range, by slice and height
uniform sampler2D daylight;     // by altitude: row 0 is the sun's irradiance, row 1 the sky's

vec3 sky_radiance(vec3 direction) {
    vec2 at = view_coordinates(direction, sun, table_altitude);
    vec4 light = textureLod(sky_view, view_texture_place(at, vec2(textureSize(sky_view, 0))), 0.0);
    return max(light.rgb + light.a * aureole_lobe(dot(direction, sun)) * aureole_colour, 0.0);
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
    vec2 view = view_coordinates(direction, sun, table_altitude);
    float reach = haze_reach(table_altitude, direction.z, view.y < 0.0);
    range = min(range, max(reach, view.y < 0.0 ? AERIAL_RANGE : 0.0));  // land may lie below the air's floor
    vec3 size = vec3(textureSize(haze_light, 0));
    float slice = slice_of_ray(range / reach, view.y < 0.0);
    vec3 at = vec3(view_texture_place(view, size.xy), (slice * (size.z - 1.0) + 0.5) / size.z);
    vec3 clear = exp(-range * textureLod(haze_depth, view_texture_place(vec2(slice, view.y), vec2(textureSize(haze_depth, 0))), 0.0).rgb);
    vec4 light = textureLod(haze_light, at, 0.0);
    float aureole = light.a * (1.0 - clear.g) * aureole_lobe(dot(direction, sun));
    return radiance * clear + max(light.rgb * (1.0 - clear) + aureole * aureole_colour, 0.0);
}

#endif
