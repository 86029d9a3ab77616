#ifndef PROC_CLOUDS_SHADOW
#define PROC_CLOUDS_SHADOW

// All clouds as the sun sees them. The map is finest at its centre, and reaches without end.
uniform sampler2D shadow_map;  // (optical depth, that times the distance toward the sun at which it lies)
uniform mat3 shadow_axes;      // columns: two across the sunlight, then toward the sun
uniform vec3 shadow_centre;
uniform vec2 shadow_core;      // metres from the centre that fill half of the map

vec2 shadow_coordinates(vec2 across) {
    return 0.5 + 0.5 * across / (shadow_core + abs(across));
}

vec2 shadow_across(vec2 coordinates) {
    vec2 folded = 2.0 * coordinates - 1.0;
    return shadow_core * folded / (1.0 - abs(folded));
}

// The share of sunlight that reaches a point, counting what clouds scatter on in its direction.
float cloud_shadow(vec3 point) {
    vec3 seen = (point - shadow_centre) * shadow_axes;
    vec2 cloud = textureLod(shadow_map, shadow_coordinates(seen.xy), 0.0).rg;
    float behind = smoothstep(-300.0, 100.0, cloud.y / max(cloud.x, 1e-6) - seen.z);
    float depth = cloud.x * behind;
    return 0.86 * exp(-0.3 * depth) + 0.14 / (1.0 + 0.03 * depth);
}

#endif
