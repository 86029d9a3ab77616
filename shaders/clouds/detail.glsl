#ifndef PROC_CLOUDS_DETAIL
#define PROC_CLOUDS_DETAIL

// Detail finer than a cloud's shape, and the one definition of density. `fray` runs from 0 for crisp
// billows to 1 for torn wisps.
uniform sampler3D cloud_noise;  // a tile of (billows, wisps, two swirls), each about a mean of a half
uniform vec4 cloud_form;        // extinction per metre, the width of a fine billow, its height, softness
uniform mat3 cloud_grain;       // from metres to widths of a fine billow
uniform mat3 cloud_churn;       // columns: how far each octave has drifted through the cloud

const mat3 CLOUD_TURN = mat3(1.0, 8.0, -4.0, -4.0, 4.0, 7.0, 8.0, 1.0, 4.0) / 9.0;

vec4 cloud_tile(vec3 at) {
    const float CELLS = 6.0;  // across the tile
    return textureLod(cloud_noise, at * (1.0 / CELLS), 0.0) - 0.5;
}

// The most that the next function moves the surface outward.
float cloud_relief(float fray) {
    return cloud_form.z * mix(0.9, 2.6, fray);
}

// How far detail moves the surface. Octaves fade out as a pixel's `footprint` nears their width.
float cloud_fine_depth(vec3 point, float fray, float footprint) {
    vec3 at = cloud_grain * point;
    vec3 weights = vec3(1.0, clamp(2.0 - footprint / cloud_form.y * vec2(5.0, 17.0), 0.0, 1.0) * mix(vec2(0.45, 0.16), vec2(0.55, 0.3), fray));
    vec3 shift = cloud_churn[0], drift = cloud_churn[1];
    vec2 noise = vec2(0.0);
    do {
        vec4 octave = cloud_tile(at + shift);
        noise += weights.x * octave.xy;
        at = CLOUD_TURN * at * 2.71;
        shift = drift + 4.5 * fray * octave.zwz;
        drift = drift.yzx;
        weights = vec3(weights.yz, 0.0);
    } while (weights.x > 0.0);
    return cloud_form.z * mix(1.7 * noise.x + 0.9 * noise.y, 1.9 * noise.x + 6.5 * noise.y, fray);
}

// The depth over which density rises to its full value.
float cloud_edge(float fray) {
    return cloud_form.y * cloud_form.w * mix(0.10, 1.7, fray);
}

// Extinction per metre at a depth inside the surface.
float cloud_extinction(float depth, float fray) {
    float ramp = clamp(depth / cloud_edge(fray), 0.0, 1.0);
    return cloud_form.x * ramp * mix(1.0, ramp, 0.75 * fray);
}

// About its mean over a step of `stride`, which keeps long steps from making bands.
float cloud_mean_extinction(float depth, float fray, float stride) {
    float edge = cloud_edge(fray);
    return cloud_form.x * clamp(0.5 + (depth - 0.6 * edge) / max(stride, 0.8 * edge + 1.5 * fray * cloud_form.z), 0.0, 1.0);
}

#endif
