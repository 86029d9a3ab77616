// For each block of pixels, the range that all of its rays can skip.
#include "terrain/march.glsl"

uniform int block;
out float range;

void main() {
    range = terrain_clear_range(pixel_ray(gl_FragCoord.xy * float(block)), 0.71 * float(block) * pixel_spacing);
}
