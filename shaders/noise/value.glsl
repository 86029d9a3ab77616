#ifndef PROC_NOISE_VALUE
#define PROC_NOISE_VALUE

#include "noise/fade.glsl"
#include "noise/lattice.glsl"

// A quintic blend of random numbers in [-1, 1], at cell + fraction + position in `dim` dimensions.
// lattice.y is the key, and `period` is 0 along axes that do not repeat.
Result4 value_noise(int dim, Position4 position, vec4 fraction, ivec4 cell, ivec4 lattice, ivec4 period) {
    Site site = lattice_site(dim, position.at + fraction, cell, lattice.y, period);
    Result4 sum = Result4(0.0, vec4(0.0));
    for (int k = 0; k < (1 << dim); k++) {
        Result4 weight = lattice_weight(site, lattice_corner(k));
        float number = (float(lattice_hash(site, lattice_corner(k)) >> 16) + 0.5) / 32768.0 - 1.0;
        sum.value += number * weight.value;
        sum.gradient += number * weight.gradient;
    }
    return scaled(sum, noise_strength(position.footprint));
}

#endif
