// Adds to each voxel of a bank its optical depth to the sun and the share of sky that it sees.
// Slices lie one above the other. Only voxels near the surface or inside it can be seen.
#include "clouds/volume.glsl"
#include "view/only_if.glsl"

uniform vec3 sun;
uniform int first_slice;
out vec4 voxel;

void main() {
    ivec3 counts = textureSize(cloud_volume, 0);
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    ivec3 index = ivec3(pixel.x, pixel.y % counts.y, first_slice + pixel.y / counts.y);
    vec3 point = (vec3(index) + 0.5) / vec3(counts) * cloud_size;
    float width = cloud_size.x / float(counts.x);
    voxel = texelFetch(cloud_volume, index, 0);
    voxel.yz = vec2(0.0, 1.0);
    ONLY_IF(voxel.x > -cloud_relief(voxel.w) - 2.5 * width) {
        voxel.y = cloud_optical_depth(point, sun, 0.8 * width, 1.12, 150.0);
        voxel.z = 0.0;
        for (int k = 0; k < 5; k++) {
            vec3 up = k == 4 ? vec3(0.0, 0.0, 1.0) : vec3(0.92 * cos(1.5708 * float(k) + vec2(0.5, -1.0708)), 0.39);
            voxel.z += 0.2 / (1.0 + 0.16 * cloud_optical_depth(point, up, 1.5 * width, 1.7, 60.0));
        }
    }
}
