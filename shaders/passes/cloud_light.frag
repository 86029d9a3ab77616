// Adds to each voxel of a bank its optical depth to the sun. Slices lie one above the other.
#include "clouds/volume.glsl"

uniform vec3 sun;
uniform int first_slice;
out vec4 voxel;

void main() {
    ivec3 counts = textureSize(cloud_volume, 0);
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    ivec3 index = ivec3(pixel.x, pixel.y % counts.y, first_slice + pixel.y / counts.y);
    float width = cloud_size.x / float(counts.x);
    voxel = texelFetch(cloud_volume, index, 0);
    // Light is looked up only inside the cloud, or a short way toward the sun from there.
    if (voxel.x < -cloud_relief(voxel.w) - cloud_form.y - 2.0 * width) return;
    voxel.y = cloud_optical_depth((vec3(index) + 0.5) * width, sun, 0.8 * width, 1.12, 80.0);
}
