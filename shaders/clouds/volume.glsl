#ifndef PROC_CLOUDS_VOLUME
#define PROC_CLOUDS_VOLUME

#include "view/only_if.glsl"

// A bank of cloud, cached in a box. Lengths are the bank's own metres, from the box's low corner.
uniform sampler3D cloud_volume;  // (depth inside the surface, optical depth to the sun, share of sky, fray)
uniform sampler3D cloud_noise;   // a tile of (billows, wisps, two swirls), each about a mean of a half
uniform vec3 cloud_size;
uniform vec3 cloud_form;         // extinction per metre, the width of a fine billow, its height

// The ranges at which a ray enters and leaves the box.
vec2 cloud_span(vec3 from, vec3 direction) {
    vec3 inverse = 1.0 / (direction + vec3(equal(direction, vec3(0.0))) * 1e-12);
    vec3 low = -from * inverse, high = (cloud_size - from) * inverse, near = min(low, high), far = max(low, high);
    return vec2(max(max(near.x, near.y), max(near.z, 0.0)), min(min(far.x, far.y), far.z));
}

vec4 cloud_voxel(vec3 point) {
    return textureLod(cloud_volume, point / cloud_size, 0.0);
}

vec4 cloud_tile(vec3 at) {
    const float CELLS = 6.0;  // across the tile
    return textureLod(cloud_noise, at / CELLS, 0.0) - 0.5;
}

// The most that the next function moves the surface outward.
float cloud_relief(float fray) {
    return cloud_form.z * mix(0.9, 2.6, fray);
}

// How far detail finer than the voxels moves the surface: billows on top, wisps where it frays.
float cloud_fine_depth(vec3 point, float fray, bool finest) {
    const mat3 TURN = mat3(1.0, 8.0, -4.0, -4.0, 4.0, 7.0, 8.0, 1.0, 4.0) / 9.0;
    vec3 at = TURN * point / cloud_form.y;
    vec4 noise = cloud_tile(at);
    ONLY_IF(finest) noise += mix(0.45, 0.55, fray) * cloud_tile(TURN * at * 2.71 + 5.0 * fray * noise.zwz);
    return cloud_form.z * mix(1.7 * noise.x + 0.9 * noise.y, 1.9 * noise.x + 6.5 * noise.y, fray);
}

// The depth over which density rises to its full value.
float cloud_edge(float fray) {
    return cloud_form.y * mix(0.10, 1.7, fray);
}

// The one definition of density: extinction per metre at a depth inside the surface.
float cloud_extinction(float depth, float fray) {
    float ramp = clamp(depth / cloud_edge(fray), 0.0, 1.0);
    return cloud_form.x * ramp * mix(1.0, ramp, 0.75 * fray);
}

// About its mean over a step of `stride`, which keeps long steps from making bands.
float cloud_mean_extinction(float depth, float fray, float stride) {
    float edge = cloud_edge(fray);
    return cloud_form.x * clamp(0.5 + (depth - 0.6 * edge) / max(stride, 0.8 * edge), 0.0, 1.0);
}

// Optical depth along a ray to the side of the box, without fine detail. Steps start at `first`.
float cloud_optical_depth(vec3 from, vec3 direction, float first, float growth, float enough) {
    vec2 span = cloud_span(from, direction);
    float sum = 0.0, stride = first;
    for (int k = 0; k < 200 && span.x < span.y && sum < enough; k++) {
        vec4 voxel = cloud_voxel(from + direction * (span.x + 0.5 * stride));
        sum += cloud_mean_extinction(voxel.x, voxel.w, stride) * stride;
        span.x += max(stride, -voxel.x - 0.5 * stride);
        stride *= growth;
    }
    return sum;
}

#endif
