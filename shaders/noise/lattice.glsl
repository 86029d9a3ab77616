#ifndef PROC_NOISE_LATTICE
#define PROC_NOISE_LATTICE

#include "field/wide.glsl"
#include "noise/hash.glsl"

// Where a position lies in a unit lattice of 1 to 4 axes. Pass `dim` as a literal, and the compiler
// drops the work on the others.
struct Site {
    ivec4 cell;
    vec4 within;  // from 0 to 1 across the cell
    ivec4 axes;   // 1 along each axis in use
    int key;
    ivec4 period;
};

ivec4 lattice_axes(int dim) {
    return ivec4(lessThan(ivec4(0, 1, 2, 3), ivec4(dim)));
}

// The site of `cell + offset`.
Site lattice_site(int dim, vec4 offset, ivec4 cell, int key, ivec4 period) {
    ivec4 axes = lattice_axes(dim);
    return Site((cell + ivec4(floor(offset))) * axes, (offset - floor(offset)) * vec4(axes), axes, key, period);
}

uint lattice_hash(Site site, ivec4 side) {
    return hash_tiled(site.cell + side, site.key, site.period);
}

// The first 2^dim of these are the corners of a cell.
ivec4 lattice_corner(int index) {
    return (ivec4(index) >> ivec4(0, 1, 2, 3)) & 1;
}

// The share of one corner in a quintic blend.
Result4 lattice_weight(Site site, ivec4 side) {
    vec4 t = site.within, upper = t * t * t * (t * (6.0 * t - 15.0) + 10.0);
    vec4 w = mix(1.0 - upper, upper, vec4(side)), rate = vec4(2 * side - 1) * 30.0 * t * t * (t - 1.0) * (t - 1.0);
    return Result4(w.x * w.y * w.z * w.w, rate * w.yxxx * w.zzyy * w.wwwz);
}

// How many cells touch a cell, with itself.
int lattice_neighbours(int dim) {
    return ivec4(3, 9, 27, 81)[dim - 1];
}

ivec4 lattice_neighbour(Site site, int index) {
    return (ivec4(index) / ivec4(1, 3, 9, 27) % 3 - 1) * site.axes;
}

#endif
