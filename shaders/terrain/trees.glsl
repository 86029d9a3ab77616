#ifndef PROC_TERRAIN_TREES
#define PROC_TERRAIN_TREES

#include "noise/hash.glsl"
#include "terrain/levels.glsl"
#include "terrain/near.glsl"
#include "terrain/patterns.glsl"
#include "terrain/style.glsl"
#include "view/ray.glsl"

// Trees, each a cone or a spheroid in a cell of its own. Two grids overlap, which closes the canopy
// and hides their rows. The heights' second channel is the forest's density, or minus its distance.

const float TREE_CELL = 0.6;               // in heights of a tree
const float TRUNK = 0.07;                  // in radii of its crown
const vec2 TREE_PIXELS = vec2(3.6, 6.0);   // heights on the screen between which trees give way to paint

// The range beyond which the forest is only painted on.
float trees_reach() {
    return tree_height / (TREE_PIXELS.x * pixel_angle);
}

// 1 where trees stand at their full height, and 0 at their reach.
float trees_shown(float range) {
    return smoothstep(TREE_PIXELS.x, TREE_PIXELS.y, tree_height / (range * pixel_angle + 1e-9));
}

struct TreeHit {
    float range;
    vec2 outward;  // from the trunk, in radii of the crown
    float up;      // the share of the tree's height
    float kind;    // in [0, 1) for broad leaves and [1, 2) for needles; the fraction is random
};

// Where a ray enters and leaves a crown, given in its radii about the trunk and in shares of its height.
vec2 crown_span(vec3 from, vec3 along, bool conifer) {
    // The radius squared is c.x + c.y z + c.z z^2: a cone to z = 1, or a spheroid from z = 0.2.
    vec3 c = conifer ? 1.3 * vec3(1.0, -2.0, 1.0) : vec3(-1.25, 7.5, -6.25);
    float a = dot(along.xy, along.xy) - c.z * along.z * along.z;
    float b = dot(from.xy, along.xy) - (0.5 * c.y + c.z * from.z) * along.z;
    float square = b * b - a * (dot(from.xy, from.xy) - c.x - (c.y + c.z * from.z) * from.z);
    vec2 span = (-b + vec2(-1.0, 1.0) * sqrt(max(square, 0.0))) / (abs(a) < 1e-12 ? 1e-12 : a);
    if (a < 0.0) span = along.z < 0.0 ? vec2(span.x, 1e9) : vec2(-1e9, span.y);  // steeper than the cone
    vec2 slab = (vec2(0.13, 1.0) - from.z) / (abs(along.z) < 1e-9 ? 1e-9 : along.z);
    return square < 0.0 ? vec2(1.0, 0.0) : vec2(max(span.x, min(slab.x, slab.y)), min(span.y, max(slab.x, slab.y)));
}

float triangle_wave(float phase) {
    return abs(2.0 * fract(phase) - 1.0);
}

// 0 at the foot of a whorl of drooping branches, and 1 in the gap above it.
float conifer_tier(vec2 outward, float up, float own) {
    return fract((11.0 + 5.0 * own) * up + 1.3 * length(outward) + 0.7 * triangle_wave(1.3 * outward.x + 0.9 * outward.y + 3.0 * up + 9.0 * own));
}

// Whether there are leaves at a point within a crown's outline, given as for crown_span.
bool crown_holds(vec3 at, bool conifer, float own) {
    float leaf = float(int(hash_cell(ivec3(floor(at * vec3(26.0, 26.0, 110.0))), 5) >> 8)) / 16777216.0;
    float lumps = triangle_wave(1.1 * at.x + 2.1 * at.z + 7.0 * own) + triangle_wave(1.2 * at.y - 1.7 * at.z + 13.0 * own)
                + 0.6 * triangle_wave(2.3 * (at.x - at.y) + 6.0 * at.z);
    return conifer ? length(at.xy) < 1.14 * (1.0 - at.z) * (1.12 - 0.55 * conifer_tier(at.xy, at.z, own) - 0.4 * leaf * leaf)
                   : length(vec3(at.xy, 2.5 * at.z - 1.5)) < 1.14 - 0.16 * lumps - 0.25 * leaf * leaf;
}

// The first tree on the ray from `origin`, between `first` and `hit.range`, within `steps` cells.
// `closing` is as in march.glsl. With `leafy`, crowns are ragged and have trunks.
void meet_trees(vec3 origin, vec3 direction, float bend, float first, float closing, int steps, bool leafy, inout TreeHit hit) {
    const mat2 EVEN = mat2(0.94, 0.342, -0.342, 0.94), ODD = mat2(0.5, 0.866, -0.866, 0.5);
    float width = TREE_CELL * max(tree_height, 1.0), level_run = max(length(direction.xy), 1e-6);
    vec4 headings = vec4(EVEN * direction.xy, ODD * direction.xy) / width;
    vec4 crossings = 1.0 / (headings + step(abs(headings), vec4(1e-9)) * 2e-9);
    float away = length(origin + direction * first - eye), shown = trees_shown(away), layer = floor(near_level(away));
    float reach = near_levels.y * exp2(layer * NEAR_LOG_RATIO) - width, wrap = 1.0 / near_width(layer);
    vec2 ranges = vec2(first);
    do {  // the grid that lags takes the step
        bool odd = ranges.y < ranges.x;
        float range = min(ranges.x, ranges.y);
        mat2 axes = odd ? ODD : EVEN;
        vec3 point = origin + direction * range + vec3(0.0, 0.0, bend * range * range);
        vec2 heading = odd ? headings.zw : headings.xy, local = axes * point.xy * (1.0 / width), cell = floor(local);
        uint word = hash_cell(ivec3(cell, int(odd)), 11);
        vec4 r = hash_shares(word), s = hash_shares(word * 0x9E3779B1u);
        bool conifer = s.x < conifers_share;
        float size = mix(0.58, 1.0, r.z), radius = size * (conifer ? 0.35 : 0.5);
        vec2 trunk = cell + 0.5 + (r.xy - 0.5) * (1.0 - 2.0 * radius), place = trunk * axes * width;
        vec2 ground = textureLod(terrain_heights, level_coordinates(place, 0.0), 0.0).rg;
        if (away + range - first > reach) {
            layer += 1.0;
            reach *= 3.0;
            wrap *= 1.0 / 3.0;
        }
        ground.x += layer < near_levels.w ? textureLod(terrain_near, vec3(place * wrap, layer), 0.0).x : 0.0;
        float grown = clamp(3.0 * shown - 2.0 * s.y, 0.0, 1.0);  // one by one: all of them half grown would show their rows
        float tall = tree_height * size * (conifer ? 1.0 : 0.62 + 0.25 * s.z) * (0.62 + 0.38 * clamp(2.0 * ground.y - 1.0, 0.0, 1.0)) * grown + 1e-3;

        vec3 scale = 1.0 / vec3(radius, radius, tall);
        vec3 from = vec3(local - trunk, point.z - ground.x) * scale, along = vec3(heading, direction.z) * scale;
        vec2 span = crown_span(from, along, conifer);
        bool met = span.x < span.y;
        float depth = span.x;
        if (leafy) {
            met = met && crown_holds(from + along * 0.5 * (span.x + span.y), conifer, s.w);
            float nearest = -dot(from.xy, along.xy) / max(dot(along.xy, along.xy), 1e-12);
            vec3 passing = from + along * nearest;
            if (!met && dot(passing.xy, passing.xy) < TRUNK * TRUNK * (1.0 - passing.z) && passing.z < 0.5) {
                met = true;
                depth = nearest;
            }
        }
        vec3 there = from + along * depth, aside = vec3(place, ground.x + 0.5 * tall) - eye;
        met = met && r.w < ground.y && grown > 0.0 && dot(aside, aside) > tree_height * tree_height;  // none in the camera's face
        if (met && range + depth > 0.0 && range + depth < hit.range)
            hit = TreeHit(range + depth, there.xy * axes, clamp(there.z, 0.01, 1.0), float(conifer) + s.w);

        vec2 exits = abs((step(0.0, heading) - (local - cell)) * (odd ? crossings.zw : crossings.xy));
        float clear = max((point.z - ground.x - 1.3 * tree_height) / closing, (-ground.y - 2.0 * width) / level_run);
        float next = range + min(exits.x, exits.y) + 0.004 * width;
        ranges = max(odd ? vec2(ranges.x, next) : vec2(next, ranges.y), range + clear);
    } while (min(ranges.x, ranges.y) < hit.range && --steps > 0);
}

#endif
