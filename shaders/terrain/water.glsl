#ifndef PROC_TERRAIN_WATER
#define PROC_TERRAIN_WATER

#include "sky/light.glsl"
#include "sky/phase.glsl"
#include "terrain/cover.glsl"

// The radiance of water `depth` metres deep over a bed of `albedo`. `lit` is the share of the sun.
vec3 water_radiance(vec3 point, vec3 direction, float depth, vec3 albedo, float lit, float footprint, float time) {
    const vec3 ABSORPTION_PER_M = vec3(0.30, 0.062, 0.048);
    const vec3 DEEP = vec3(0.003, 0.016, 0.036);
    vec4 swell = ground_pattern(point.xy * vec2(1.0, 2.1) + time * vec2(1.5, 4.0), 610.0, footprint * 2.0);
    vec4 chop = ground_pattern(point.xy * vec2(1.6, 1.0) - time * vec2(1.2, 0.4), 97.0, footprint * 2.0);
    float breeze = 1.0 + 0.6 * ground_pattern(point.xy * vec2(1.0, 1.8), 13000.0, footprint).x;
    vec3 normal = normalize(vec3(-0.045 * breeze * (swell.yz + chop.yz), 1.0));

    vec3 irradiance = sunlight(point.z) * max(sun.z, 0.0) * lit + skylight(point.z);
    vec3 colour = mix(DEEP, albedo, exp(-2.0 * ABSORPTION_PER_M * depth));
    float surf = smoothstep(0.9, 0.0, depth + 1.6 * (swell.x + chop.x));
    colour = mix(colour, vec3(0.7), 0.6 * surf);

    // Waves too small to see show their near sides, so a far sea mirrors higher sky than a flat one.
    float facing = clamp(-dot(direction, normal), 0.0, 1.0), tilt = 0.13 * breeze;
    float mirrored = 0.02 + 0.98 * pow(1.0 - min(length(vec2(facing, tilt)), 1.0), 5.0);
    vec3 mirror = reflect(direction, normal);
    vec3 sky = sky_radiance(normalize(vec3(mirror.xy, length(vec2(mirror.z, 1.5 * tilt)))));

    // The sun's glitter, from a Gaussian spread of slopes (Cox and Munk).
    const float SLOPE_VARIANCE = 0.022;
    vec3 halfway = normalize(sun - direction + vec3(0.0, 0.0, 1e-6));
    float aligned = max(dot(halfway, normal), 0.1), squared = aligned * aligned;
    float facets = exp((squared - 1.0) / (squared * SLOPE_VARIANCE)) / (PI * SLOPE_VARIANCE * squared * squared);
    float glint = (0.02 + 0.98 * pow(clamp(1.0 - dot(halfway, sun), 0.0, 1.0), 5.0)) * facets / (4.0 * max(facing, 0.15));
    return mix(colour * irradiance / PI, sky, mirrored) + sunlight(point.z) * lit * glint;
}

#endif
