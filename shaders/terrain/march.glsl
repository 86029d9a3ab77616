#ifndef PROC_TERRAIN_MARCH
#define PROC_TERRAIN_MARCH

#include "terrain/levels.glsl"
#include "view/ray.glsl"

const float NO_HIT = 1e30;

uniform vec4 terrain_limits;  // the water level, the greatest height, the steepest slope, the reach
uniform float march_growth;   // the shortest step, as a share of the range

// The ranges between which a ray is low enough to meet the terrain; empty if it never is.
vec2 terrain_span(vec3 direction, float widening) {
    float bend = ray_bend(direction) + 1e-12, rise = direction.z - widening, above = eye.z - terrain_limits.y;
    float square = rise * rise - 4.0 * bend * above;
    if (square < 0.0) return vec2(1.0, 0.0);
    float q = -0.5 * (rise + (rise < 0.0 ? -1.0 : 1.0) * sqrt(square));
    vec2 roots = vec2(q / bend, above / (q == 0.0 ? 1e-20 : q));
    return vec2(max(min(roots.x, roots.y), 0.0), min(max(roots.x, roots.y), terrain_limits.w));
}

float terrain_gap(vec3 direction, float range) {
    vec3 point = ray_point(direction, range);
    return point.z - max(terrain_height(point.xy), terrain_limits.x);
}

// The most by which a ray's height above the terrain can fall in a metre.
float terrain_closing(vec3 direction) {
    return max(terrain_limits.z * length(direction.xy) - direction.z, 0.05);
}

// A range before which no ray within `spread` radians of this one meets the terrain.
float terrain_clear_range(vec3 direction, float spread) {
    float widening = spread * length(vec2(1.0, terrain_limits.z)), closing = terrain_closing(direction) + widening;
    vec2 span = terrain_span(direction, spread);
    float range = span.x, clear = range;
    for (int k = 0; k < 400 && range < span.y; k++) {
        float gap = terrain_gap(direction, range) - widening * range;
        if (gap < 0.0) return clear;
        clear = range;
        range += max(gap / closing, (0.5 * march_growth + 0.3 * spread) * range + 1e-2);
    }
    return range < span.y ? clear : NO_HIT;
}

// The range at which a ray meets the terrain or the water, searching on from `start`, and its steps.
vec2 terrain_range(vec3 direction, float start, float dither) {
    vec2 span = terrain_span(direction, 0.0);
    float closing = terrain_closing(direction), least = 0.02 * level_texel(0.0);
    vec2 near = vec2(max(start, span.x), 0.0), far = near;  // each is (range, gap)
    int k = 0;
    for (; k < 2000 && far.x < span.y; k++) {
        far.y = terrain_gap(direction, far.x);
        if (far.y <= 0.0) break;
        near = far;
        far.x += max(far.y / closing, (march_growth * far.x + least) * (k == 0 ? dither : 1.0));
    }
    if (far.x >= span.y) return vec2(NO_HIT, k);
    for (int turn = 0; turn < 2; turn++) {  // regula falsi
        float range = mix(near.x, far.x, near.y / max(near.y - far.y, 1e-9)), gap = terrain_gap(direction, range);
        if (gap > 0.0) near = vec2(range, gap);
        else far = vec2(range, gap);
    }
    return vec2(mix(near.x, far.x, near.y / max(near.y - far.y, 1e-9)), k);
}

#endif
