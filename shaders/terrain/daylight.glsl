#ifndef PROC_TERRAIN_DAYLIGHT
#define PROC_TERRAIN_DAYLIGHT

#include "clouds/shadow.glsl"
#include "sky/light.glsl"
#include "sky/phase.glsl"
#include "terrain/block.glsl"
#include "terrain/style.glsl"

// The irradiance at a point from the sun and, on level ground, from the sky, after the clouds.
struct Daylight {
    vec3 sun, sky;
};

Daylight daylight_at(vec3 point) {
    return Daylight(sunlight(point.z) * cloud_shadow(point), skylight(point.z) * cloud_skylight(point));
}

// Beside its pale floor, a block in true colours would look black, and its woods would hide its relief.
vec3 model_paint(vec3 albedo) {
    const float GAIN = 3.0, CHALK = 0.022;
    return GAIN * (albedo + CHALK * vec3(1.0, 1.1, 0.95)) / (1.0 + GAIN * dot(albedo, vec3(0.33)));
}

// The radiance of matt ground that takes the share `direct` of the sun and sees the share `open` of
// the sky. In place of the rest it sees land much like itself, which is sunlit if its own back is to the sun.
vec3 matt_radiance(vec3 albedo, vec3 normal, Daylight light, float direct, float open) {
    if (is_block) albedo = model_paint(albedo);
    vec3 around = mix(0.5 * (rock_colour + dry_colour), albedo, 0.5);
    vec3 bounced = around * (light.sun * max(0.8 * sun.z - 0.6 * dot(normal.xy, sun.xy), 0.3 * max(sun.z, 0.0)) + 0.8 * light.sky);
    return albedo / PI * (light.sun * direct + mix(bounced, light.sky, open));
}

// A block stands indoors, as it were.
vec3 seen_from_afar(vec3 radiance, vec3 direction, float range) {
    return through_haze(radiance, direction, is_block ? 0.0 : range);
}

// The same as what the air adds and what it lets through, for when the radiance is not yet known.
struct Haze {
    vec3 light, clear;
};

Haze haze_before(vec3 direction, float range) {
    vec3 light = seen_from_afar(vec3(0.0), direction, range);
    return Haze(light, seen_from_afar(vec3(1.0), direction, range) - light);
}

#endif
