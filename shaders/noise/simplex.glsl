#ifndef PROC_NOISE_SIMPLEX
#define PROC_NOISE_SIMPLEX

#include "field/table.glsl"
#include "noise/fade.glsl"
#include "noise/lattice.glsl"

// In 1D to 4D; proc/noise/simplex.py explains them.
const vec4 SIMPLEX_REACH = vec4(0.5, 0.5, 0.5, 9.0 / 19.0);
const vec4 SIMPLEX_GAIN = vec4(79.93, 101.77, 107.65, 138.1);
const float SIMPLEX_PITCH = 1.7;  // its frequencies over those of Perlin noise

// Simplex noise in [-1, 1], at cell + fraction + position in `dim` dimensions. `lattice` is (address
// of 1024 unit vectors, key). `cell` and `period` are multiples of 3; a period of 0 does not repeat.
Result4 simplex_noise(int dim, Position4 position, vec4 fraction, ivec4 cell, ivec4 lattice, ivec4 period) {
    ivec4 axes = lattice_axes(dim);
    vec4 p = (position.at + fraction) * vec4(axes);
    vec4 skewed = (p + dot(p, vec4(1.0 / 3.0))) * vec4(axes), t = skewed - floor(skewed);
    // For each axis, how many others the walk through the simplex steps along first.
    ivec3 after_x = ivec3(greaterThanEqual(t.xxx, t.yzw)), after_yz = ivec3(greaterThanEqual(t.yyz, t.zww));
    ivec4 rank = ivec4(3 - after_x.x - after_x.y - after_x.z, 2 + after_x.x - after_yz.x - after_yz.y,
                       1 + after_x.y + after_yz.x - after_yz.z, after_x.z + after_yz.y + after_yz.z);
    int parts = 3 + dim;  // each vertex lies at a whole number of these parts of a unit
    Result4 sum = Result4(0.0, vec4(0.0));
    for (int k = 0; k <= dim; k++) {
        ivec4 corner = ivec4(floor(skewed)) + ivec4(lessThan(rank, ivec4(k)));
        ivec4 vertex = (parts * corner - (corner.x + corner.y + corner.z + corner.w)) * axes;
        uint bits = hash_tiled(parts * cell + vertex, lattice.y, parts * period);
        vec4 slope = table_floats(lattice.x + int(bits >> 22)), away = p - vec4(vertex) / float(parts);
        float near = max(SIMPLEX_REACH[dim - 1] - dot(away, away), 0.0), plane = dot(slope, away);
        sum.value += near * near * near * near * plane;
        sum.gradient += near * near * near * (near * slope - 8.0 * plane * away);
    }
    return scaled(sum, SIMPLEX_GAIN[dim - 1] * noise_strength(SIMPLEX_PITCH * position.footprint));
}

#endif
