#ifndef PROC_CLOUDS_VOLUME
#define PROC_CLOUDS_VOLUME

#include "clouds/detail.glsl"

// A bank of cloud, cached in a box. Lengths are the bank's own metres, from the box's low corner.
uniform sampler3D cloud_volume;  // (depth inside the surface, optical depth to the sun, share of the density, fray)
uniform vec3 cloud_size;
uniform float cloud_decay;       // of this copy, from 0 to 1

// The ranges at which a ray enters and leaves the box.
vec2 cloud_span(vec3 from, vec3 direction) {
    vec3 inverse = 1.0 / (direction + vec3(equal(direction, vec3(0.0))) * 1e-12);
    vec3 low = -from * inverse, high = (cloud_size - from) * inverse, near = min(low, high), far = max(low, high);
    return vec2(max(max(near.x, near.y), max(near.z, 0.0)), min(min(far.x, far.y), far.z));
}

vec4 cloud_voxel(vec3 point) {
    vec4 voxel = textureLod(cloud_volume, point / cloud_size, 0.0);
    return vec4(voxel.x - 0.9 * cloud_decay * cloud_form.y, voxel.yz, mix(voxel.w, 1.0, 0.7 * cloud_decay));
}

// Optical depth along a ray to the side of the box, without fine detail. Steps start at `first`.
float cloud_optical_depth(vec3 from, vec3 direction, float first, float growth, float enough) {
    vec2 span = cloud_span(from, direction);
    float sum = 0.0, stride = first;
    int steps = 0;
    do {
        vec4 voxel = cloud_voxel(from + direction * (span.x + 0.5 * stride));
        sum += span.x < span.y ? voxel.z * cloud_mean_extinction(voxel.x, voxel.w, stride) * stride : 0.0;
        span.x += max(stride, -voxel.x - 0.5 * stride);
        stride *= growth;
    } while (++steps < 200 && span.x < span.y && sum < enough);
    return sum;
}

#endif
