// For each pixel, the range to the terrain or the water.
#include "terrain/march.glsl"

uniform int block;
uniform sampler2D starts;
out vec2 range;

void main() {
    float start = texelFetch(starts, ivec2(gl_FragCoord.xy) / block, 0).r;
    range = terrain_range(pixel_ray(gl_FragCoord.xy + jitter), start, ray_dither(gl_FragCoord.xy));
}
