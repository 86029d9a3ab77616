// For each block of pixels, the range before which none of its rays meets the land or a tree.
#include "terrain/march.glsl"
#include "terrain/trees.glsl"

uniform int block;
out float start;

void main() {
    vec3 direction = pixel_ray(gl_FragCoord.xy * float(block));
    float spread = 0.71 * float(block) * pixel_spacing, widening = spread * length(vec2(1.0, terrain_limits.z));
    float closing = terrain_closing(direction) + widening;
    vec2 span = terrain_span(direction, spread, terrain_limits.y + tree_height);
    float range = span.x;
    start = range;
    for (int k = 0; k < 400 && range < span.y; k++) {
        vec2 gap = terrain_gap(direction, range, true);
        bool wooded = -gap.y < spread * range + 3.0 * tree_height && range < trees_reach();
        gap.x -= widening * range + (wooded ? tree_height : 0.0);
        if (gap.x < 0.0) return;
        start = range;
        range += max(gap.x / closing, (0.5 * march_growth + 0.3 * spread) * range + 1e-2);
    }
    if (range >= span.y) start = NO_HIT;
}
