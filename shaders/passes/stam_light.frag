// Adds to each node of a medium its optical depth to the sun. Slices lie one above the other.
#include "stam/low_albedo.glsl"

uniform vec3 sun;
uniform int first_slice;
out vec4 voxel;

void main() {
    int rows = textureSize(medium, 0).y;
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    ivec3 node = ivec3(pixel.x, pixel.y % rows, first_slice + pixel.y / rows);
    voxel = texelFetch(medium, node, 0);
    if (voxel.w == 0.0) voxel.y = medium_optical_depth(vec3(node) * medium_form.x, sun);
}
