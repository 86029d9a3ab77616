#ifndef PROC_NOISE_PERLIN
#define PROC_NOISE_PERLIN

#include "field/table.glsl"
#include "noise/fade.glsl"
#include "noise/lattice.glsl"

// Gradient noise in [-1, 1] as vec4(value, gradient), at cell + fraction + position.
// `lattice` is (address of 1024 unit vectors, key), and `period` is 0 along axes that do not repeat.

// The plane of one corner, at `offset` from it.
vec4 perlin_plane(ivec3 corner, vec3 offset, ivec4 lattice, ivec4 period) {
    vec3 slope = table_floats(hash_entry(corner, lattice, period)).xyz;
    return vec4(dot(slope, offset), slope);
}

// A quintic blend of two results along one axis, where t runs from 0 to 1.
vec4 perlin_blend(vec4 low, vec4 high, float t, vec3 axis) {
    float rate = 30.0 * t * t * (t - 1.0) * (t - 1.0);
    return mix(low, high, t * t * t * (t * (6.0 * t - 15.0) + 10.0)) + vec4(0.0, axis * rate * (high.x - low.x));
}

vec4 perlin_edge(ivec3 corner, vec3 t, ivec4 lattice, ivec4 period) {
    const vec3 x = vec3(1.0, 0.0, 0.0);
    vec4 low = perlin_plane(corner, t, lattice, period);
    return perlin_blend(low, perlin_plane(corner + ivec3(x), t - x, lattice, period), t.x, x);
}

vec4 perlin_face(ivec3 corner, vec3 t, ivec4 lattice, ivec4 period) {
    const vec3 y = vec3(0.0, 1.0, 0.0);
    vec4 low = perlin_edge(corner, t, lattice, period);
    return perlin_blend(low, perlin_edge(corner + ivec3(y), t - y, lattice, period), t.y, y);
}

vec4 perlin2(vec4 position, vec4 fraction, ivec4 cell, ivec4 lattice, ivec4 period) {
    vec3 p = vec3(position.xy + fraction.xy, 0.0);
    ivec3 corner = ivec3(cell.xy, 0) + ivec3(floor(p));
    return sqrt(2.0) * noise_strength(position.w) * perlin_face(corner, p - floor(p), lattice, period);
}

vec4 perlin3(vec4 position, vec4 fraction, ivec4 cell, ivec4 lattice, ivec4 period) {
    const vec3 z = vec3(0.0, 0.0, 1.0);
    vec3 p = position.xyz + fraction.xyz, t = p - floor(p);
    ivec3 corner = cell.xyz + ivec3(floor(p));
    vec4 low = perlin_face(corner, t, lattice, period);
    vec4 high = perlin_face(corner + ivec3(z), t - z, lattice, period);
    return 2.0 / sqrt(3.0) * noise_strength(position.w) * perlin_blend(low, high, t.z, z);
}

// The same in `dim` dimensions, from 1 to 4.
Result4 perlin_noise(int dim, Position4 position, vec4 fraction, ivec4 cell, ivec4 lattice, ivec4 period) {
    Site site = lattice_site(dim, position.at + fraction, cell, lattice.y, period);
    Result4 sum = Result4(0.0, vec4(0.0));
    for (int k = 0; k < (1 << dim); k++) {
        ivec4 side = lattice_corner(k);
        Result4 weight = lattice_weight(site, side);
        vec4 slope = table_floats(lattice.x + int(lattice_hash(site, side) >> 22));
        float plane = dot(slope, site.within - vec4(side));
        sum.value += weight.value * plane;
        sum.gradient += weight.value * slope + weight.gradient * plane;
    }
    return scaled(sum, 2.0 * inversesqrt(float(dim)) * noise_strength(position.footprint));
}

#endif
