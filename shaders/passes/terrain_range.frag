// For each pixel, what its ray meets and how far off. The depth is 0 for water, 1 for land and else 0.5.
#include "terrain/block.glsl"
#include "terrain/hits.glsl"
#include "terrain/march.glsl"
#include "terrain/trees.glsl"

uniform int block;
uniform sampler2D starts;
layout(location = 0) out vec2 range_and_steps;
layout(location = 1) out vec4 hit;

const float TREE_DEPTHS = 12.0;  // heights behind a tree within which the range is still the ground's

void found(float range, float kind) {
    range_and_steps.x = range;
    hit = vec4(range, kind, 0.0, 0.0);
    gl_FragDepth = kind >= HIT_GROUND ? 1.0 : kind == HIT_WATER ? 0.0 : 0.5;
}

void main() {
    float start = texelFetch(starts, ivec2(gl_FragCoord.xy) / block, 0).r;
    vec3 direction = pixel_ray(gl_FragCoord.xy + jitter);
    vec2 over = block_span(eye, direction), span = terrain_span(direction, 0.0, terrain_limits.y + tree_height);
    vec2 submerged = terrain_span(direction, 0.0, terrain_limits.x);
    float water = max(submerged.x, over.x);
    if (water >= min(submerged.y, over.y)) water = NO_HIT;
    span = vec2(max(max(span.x, over.x), start), min(min(span.y, over.y), water));
    range_and_steps.y = 0.0;
    found(water, water < NO_HIT ? HIT_WATER : HIT_NOTHING);
    if (span.x > span.y) return;

    March march = terrain_search(direction, span, tree_height, ray_dither(gl_FragCoord.xy));
    range_and_steps.y = hit.z = float(march.steps);
    float wood = WOODED && march.wood < trees_reach() ? march.wood : NO_HIT;
    if (march.after.y > 0.0 && wood >= NO_HIT) return;

    float range = terrain_crossing(direction, march.before, march.after);
    if (march.after.y <= 0.0) found(range, HIT_GROUND);
    if (march.after.y <= 0.0 && over.x > 0.0 && march.after.x == over.x) {
        bool wall = ray_point(direction, over.x).z > block_base;
        found(wall ? over.x : NO_HIT, wall ? HIT_WALL : HIT_NOTHING);
    }
    if (!WOODED || wood >= NO_HIT) return;

    float behind = hit.x, last = min(min(behind, span.y), trees_reach());
    TreeHit tree = TreeHit(last, vec2(0.0), 0.0, -1.0);
    int cells = march_care < 1.0 ? 36 : 240;  // in a hurry, a ray that skims the canopy for long finds painted forest
    meet_trees(eye, direction, ray_bend(direction), min(wood, last), terrain_closing(direction), cells, true, tree);
    if (tree.kind >= 0.0) {
        found(behind > tree.range + TREE_DEPTHS * tree_height ? tree.range : behind, tree.kind);
        hit = vec4(tree.range, tree.kind, packed_outward(tree.outward), tree.up);
    }
}
