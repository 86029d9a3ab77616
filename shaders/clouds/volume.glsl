#ifndef PROC_CLOUDS_VOLUME
#define PROC_CLOUDS_VOLUME

// A bank of cloud, cached in a box. Lengths are the bank's own metres, from the box's low corner.
uniform sampler3D cloud_volume;  // (depth inside the surface, optical depth to the sun, share of sky, fray)
uniform sampler3D cloud_noise;   // a tile of (billows, wisps), each about a mean of a half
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

vec2 cloud_tile(vec3 at) {
    const float CELLS = 6.0;  // across the tile
    return textureLod(cloud_noise, at / CELLS, 0.0).rg - 0.5;
}

// The most that the next function moves the surface outward.
float cloud_relief() {
    return cloud_form.z;
}

// How far detail finer than the voxels moves the surface: billows on top, wisps where it frays.
float cloud_fine_depth(vec3 point, float fray, bool finest) {
    const mat3 TURN = mat3(1.0, 8.0, -4.0, -4.0, 4.0, 7.0, 8.0, 1.0, 4.0) / 9.0;
    vec3 at = TURN * point / cloud_form.y;
    vec2 noise = cloud_tile(at);
    if (finest) noise += 0.45 * cloud_tile(TURN * at * 2.37);
    return cloud_form.z * 1.5 * mix(noise.x + 0.35 * noise.y, 1.5 * noise.y, fray);
}

// The one definition of density: extinction per metre at a depth inside the surface.
float cloud_extinction(float depth, float fray) {
    float edge = cloud_form.y * mix(0.10, 1.3, fray);
    return cloud_form.x * smoothstep(0.0, edge, depth + 0.2 * edge);
}

// Optical depth along a ray to the side of the box, without fine detail. Steps start at `first`.
float cloud_optical_depth(vec3 from, vec3 direction, float first, float growth, float enough) {
    vec2 span = cloud_span(from, direction);
    float sum = 0.0, stride = first;
    for (int k = 0; k < 200 && span.x < span.y && sum < enough; k++) {
        vec4 voxel = cloud_voxel(from + direction * (span.x + 0.5 * stride));
        // The share of the step that lies inside, which keeps long steps from making bands.
        float inside = clamp(0.5 + (voxel.x - 0.4 * cloud_form.y * voxel.w) / stride, 0.0, 1.0);
        sum += cloud_form.x * inside * stride;
        span.x += max(stride, -voxel.x - 0.5 * stride);
        stride *= growth;
    }
    return sum;
}

#endif
