#ifndef PROC_TERRAIN_MARCH
#define PROC_TERRAIN_MARCH

#include "terrain/levels.glsl"
#include "terrain/near.glsl"
#include "view/ray.glsl"

// Loops here test at their ends, since llvmpipe runs a loop's body once more after a test at its start fails.

const float NO_HIT = 1e30;

uniform float march_growth;  // the shortest step, as a share of the range
uniform float march_care;    // the share of the steepest slope that steps allow for

// The ranges between which a ray is under `top`; empty if it never is.
vec2 terrain_span(vec3 direction, float widening, float top) {
    float bend = ray_bend(direction) + 1e-12, rise = direction.z - widening, above = eye.z - top;
    float square = rise * rise - 4.0 * bend * above;
    if (square < 0.0) return vec2(1.0, 0.0);
    float q = -0.5 * (rise + (rise < 0.0 ? -1.0 : 1.0) * sqrt(square));
    vec2 roots = vec2(q / bend, above / (q == 0.0 ? 1e-20 : q));
    return vec2(max(min(roots.x, roots.y), 0.0), min(max(roots.x, roots.y), terrain_limits.w));
}

// The most by which a ray's height above the terrain can fall in a metre.
float terrain_closing(vec3 direction) {
    return max(terrain_limits.z * length(direction.xy) - direction.z, 0.05);
}

// A ray's height over the land and the forest's channel there, with or without the levels around the camera.
vec2 terrain_gap(vec3 direction, float range, bool near) {
    vec3 point = ray_point(direction, range);
    vec2 ground = textureLod(terrain_heights, level_coordinates(point.xy, 0.0), 0.0).rg;
    return vec2(point.z - ground.x - (near ? near_height(point.xy, range) : 0.0), ground.y);
}

struct March {
    vec2 before, after;  // the last two samples, each (range, gap)
    float wood;          // the range from which trees may stand in the way
    float stride;        // the share of the shortest step that the next one is
    int steps;
};

// Step on until the ray is under the land or at `last`. `canopy` is the height of trees.
void terrain_march(vec3 direction, float last, float canopy, float dither, bool near, inout March it) {
    float caution = 1.0 / max(march_care * terrain_limits.z * length(direction.xy) - direction.z, 0.05);
    float least = 0.02 * min(level_texel(0.0), 2.0);
    bool going = it.steps == 0 || it.after.y > 0.0 && it.after.x < last;
    do {
        float range = min(it.after.x + max(it.after.y * caution, it.stride * (march_growth * it.after.x + least)), max(last, it.after.x));
        vec2 gap = terrain_gap(direction, range, near);
        if (going) {
            float run = range - it.after.x, share = (it.after.y - 1.15 * canopy) / max(it.after.y - gap.x, 1e-6);
            if (gap.x < 1.15 * canopy && -gap.y < run + canopy) it.wood = min(it.wood, it.after.x + run * clamp(share, 0.0, 1.0));
            it.before = it.after;
            it.after = vec2(range, gap.x);
            it.stride = it.steps++ == 0 ? dither : 1.0;
        }
        going = it.after.y > 0.0 && it.after.x < last && it.steps < 1500;
    } while (going);
}

// Search `span` until a step ends under the land. A ray that starts there takes one step.
March terrain_search(vec3 direction, vec2 span, float canopy, float dither) {
    March it = March(vec2(span.x, 0.0), vec2(span.x, 0.0), NO_HIT, 0.0, 0);
    terrain_march(direction, min(near_reach(), span.y), canopy, dither, true, it);
    terrain_march(direction, span.y, canopy, dither, false, it);
    return it;
}

// The range at which the land lies between a sample above it and one below, by regula falsi.
float terrain_crossing(vec3 direction, vec2 before, vec2 after) {
    float gap, close = 0.15 * pixel_angle * before.x;
    int turns = 0;
    do {
        float range = mix(before.x, after.x, clamp(before.y / max(before.y - after.y, 1e-9), 0.0, 1.0));
        gap = terrain_gap(direction, range, true).x;
        if (gap > 0.0) before = vec2(range, gap);
        else after = vec2(range, gap);
    } while (abs(gap) > close && after.y <= 0.0 && after.x > before.x && ++turns < 7);
    return mix(before.x, after.x, clamp(before.y / max(before.y - after.y, 1e-9), 0.0, 1.0));
}

#endif
