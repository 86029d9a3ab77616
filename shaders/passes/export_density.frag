// The mean extinction of a bank of cloud in each voxel of a grid. The slices lie one above the other.
#include "clouds/volume.glsl"

uniform vec3 first;
uniform float spacing;
uniform int rows;
out vec4 extinction;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 centre = first + spacing * vec3(pixel.x, pixel.y % rows, pixel.y / rows);
    float sum = 0.0;
    // An edge can be thinner than a voxel, and one sample would make steps of it.
    for (int k = 0; k < 8; k++) {
        vec3 point = centre + 0.5 * spacing * (vec3(k & 1, (k >> 1) & 1, k >> 2) - 0.5);
        vec4 voxel = cloud_voxel(point);
        bool inside = point == clamp(point, vec3(0.0), cloud_size);
        if (inside && voxel.x > -cloud_relief(voxel.w))
            sum += voxel.z * cloud_extinction(voxel.x + cloud_fine_depth(point, voxel.w, 0.0), voxel.w);
    }
    extinction = vec4(sum / 8.0);
}
