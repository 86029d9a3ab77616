// For each block of pixels, the range before which none of its rays meets the land or a tree.
#include "terrain/block.glsl"
#include "terrain/march.glsl"
#include "terrain/trees.glsl"

uniform int block;
out float start;

void main() {
    vec3 direction = pixel_ray(gl_FragCoord.xy * float(block));
    float spread = 0.71 * float(block) * pixel_spacing, slope = max(march_care, 0.8) * terrain_limits.z, widening = spread * length(vec2(1.0, slope));
    float closing = max(slope * length(direction.xy) - direction.z, 0.05) + widening;
    vec2 span = terrain_span(direction, spread, terrain_limits.y + tree_height);
    // Beyond this, all of the block's rays have met the water.
    vec2 submerged = terrain_span(direction, -spread, terrain_limits.x);
    if (!is_block && submerged.x < submerged.y) span.y = min(span.y, submerged.x);
    float range = span.x, gap;
    int steps = 0;
    start = range;
    do {
        vec2 ground = terrain_gap(direction, range, true);
        bool wooded = -ground.y < spread * range + 3.0 * tree_height && range < trees_reach();
        gap = ground.x - widening * range - (wooded ? tree_height : 0.0);
        if (gap >= 0.0) {
            start = range;
            range += max(gap / closing, (0.5 * march_growth + 0.3 * spread) * range + 1e-2);
        }
    } while (gap >= 0.0 && range < span.y && ++steps < 400);
    if (range >= span.y && gap >= 0.0) start = NO_HIT;
}
