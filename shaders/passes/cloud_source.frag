// For each block of 2 x 2 x 2 voxels of a lit bank: the mean extinction, and the mean of that times the
// beam that reaches it. Slices lie one above the other.
#include "clouds/volume.glsl"

uniform int first_slice;
uniform float transport;  // the share of extinction that turns light aside
out vec4 result;

void main() {
    ivec3 counts = textureSize(cloud_volume, 0) / 2;
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    ivec3 block = ivec3(pixel.x, pixel.y % counts.y, first_slice + pixel.y / counts.y);
    result = vec4(0.0);
    for (int k = 0; k < 8; k++) {
        vec4 voxel = texelFetch(cloud_volume, 2 * block + ivec3(k & 1, (k >> 1) & 1, k >> 2), 0);
        float extinction = voxel.z * cloud_mean_extinction(voxel.x, voxel.w, 0.5 * cloud_size.x / float(counts.x));
        result.xy += extinction * vec2(1.0, exp(-transport * voxel.y)) / 8.0;
    }
}
