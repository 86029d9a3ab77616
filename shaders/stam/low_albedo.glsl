#ifndef PROC_STAM_LOW_ALBEDO
#define PROC_STAM_LOW_ALBEDO

// A cloud that scatters light only once (Stam 5.3), on a grid whose first node lies at the origin.
uniform sampler3D medium;  // (depth inside the surface, optical depth to the sun, share of sky, cells of clear air)
uniform vec3 medium_form;  // the width of a cell, the full extinction per metre, the depth at which it is reached

vec4 medium_at(vec3 point) {
    return textureLod(medium, (point / medium_form.x + 0.5) / vec3(textureSize(medium, 0)), 0.0);
}

float medium_extinction(float depth) {
    return medium_form.y * clamp(depth / medium_form.z, 0.0, 1.0);
}

// The exponent of eq. 5.9, from a point to where the ray leaves the grid.
float medium_optical_depth(vec3 point, vec3 direction) {
    const float DARK = 12.0;
    vec3 size = vec3(textureSize(medium, 0) - 1) * medium_form.x;
    vec3 exits = mix(point, size - point, step(0.0, direction)) / max(abs(direction), 1e-9);
    float span = min(min(exits.x, exits.y), exits.z), sum = 0.0, range = 0.5 * medium_form.x;
    for (int k = 0; k < 1000 && range < span && sum < DARK; k++) {
        vec4 voxel = medium_at(point + range * direction);
        sum += medium_extinction(voxel.x) * medium_form.x;
        range += max(floor(voxel.w), 1.0) * medium_form.x;
    }
    return sum;
}

// Eq. 5.11 with the sun and the sky as its lights, before the phase function: the share of each that
// is scattered along the ray and gets out, the range times the opacity, and the opacity.
vec4 medium_scattering(vec3 from, vec3 direction, float span, float stride, float dither) {
    const float OPAQUE = 0.995;
    vec4 sums = vec4(0.0);
    float start = 0.0;
    for (int k = 0; k < 4000 && start < span && sums.w < OPAQUE; k++) {
        float taken = min(stride, span - start), range = start + dither * taken;
        vec4 voxel = medium_at(from + range * direction);
        float share = (1.0 - sums.w) * (1.0 - exp(-medium_extinction(voxel.x) * taken));
        sums += share * vec4(exp(-voxel.y), voxel.z, range, 1.0);
        start += stride * max(floor(voxel.w * medium_form.x / stride), 1.0);
    }
    return sums.w < OPAQUE ? sums : sums / sums.w;
}

#endif
