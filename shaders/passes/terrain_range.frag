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

void main() {
    float start = texelFetch(starts, ivec2(gl_FragCoord.xy) / block, 0).r;
    vec3 direction = pixel_ray(gl_FragCoord.xy + jitter);
    vec2 over = block_span(eye, direction), span = terrain_span(direction, 0.0, terrain_limits.y + tree_height);
    span = vec2(max(span.x, over.x), min(span.y, over.y));
    vec2 submerged = terrain_span(direction, 0.0, terrain_limits.x);
    float water = max(submerged.x, over.x);
    if (water >= min(submerged.y, over.y)) water = NO_HIT;

    March march = terrain_range(direction, vec2(max(span.x, start), min(span.y, water)), tree_height, ray_dither(gl_FragCoord.xy));
    float range = min(march.after.x, water);
    hit = vec4(range, range >= NO_HIT ? HIT_NOTHING : range < water ? HIT_GROUND : HIT_WATER, 0.0, 0.0);
    if (over.x > 0.0 && over.x < over.y && march.before.x == over.x && march.before.y <= 0.0)
        hit.xy = ray_point(direction, over.x).z > block_base ? vec2(over.x, HIT_WALL) : vec2(NO_HIT, HIT_NOTHING);
    range_and_steps = vec2(hit.x, march.steps);

    float last = min(min(hit.x, span.y), trees_reach());
    TreeHit tree = TreeHit(last, vec2(0.0), 0.0, -1.0);
    meet_trees(eye, direction, ray_bend(direction), min(march.wood, last), terrain_closing(direction), 240, true, tree);
    if (tree.kind >= 0.0) {
        if (hit.x > tree.range + TREE_DEPTHS * tree_height) range_and_steps.x = tree.range;
        hit = vec4(tree.range, tree.kind, packed_outward(tree.outward), tree.up);
    }
    gl_FragDepth = hit.y >= HIT_GROUND ? 1.0 : hit.y == HIT_WATER ? 0.0 : 0.5;
}
