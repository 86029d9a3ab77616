#ifndef PROC_NOISE_SPARSE
#define PROC_NOISE_SPARSE

#include "noise/fade.glsl"
#include "noise/lattice.glsl"

// The integral of the kernel's square, in 1D to 4D.
const vec4 SPARSE_ENERGY = vec4(0.68198468, 0.44879895, 0.28566908, 0.17624294);

// Kernels (1 - r^2)^3 of random sign and place, with variance 1, at cell + fraction + position in `dim`
// dimensions. lattice.yz are the key and the impulses in a cell; a period of 0 does not repeat.
Result4 sparse_noise(int dim, Position4 position, vec4 fraction, ivec4 cell, ivec4 lattice, ivec4 period) {
    Site site = lattice_site(dim, position.at + fraction, cell, lattice.y, period);
    float strength = noise_strength(position.footprint);
    int bits = dim < 4 ? 10 : 7;  // of a hash, for each axis; its top bit is the sign
    Result4 sum = Result4(0.0, vec4(0.0));
    for (int k = 0; k < lattice_neighbours(dim) && strength > 0.0; k++) {
        ivec4 side = lattice_neighbour(site, k);
        uint first = lattice_hash(site, side);
        for (int impulse = 0; impulse < lattice.z; impulse++) {
            int word = int(hash_mix(first + uint(impulse) * 0x9E3779B1u));
            ivec4 steps = (ivec4(word) >> (bits * ivec4(0, 1, 2, 3))) & ((1 << bits) - 1);
            vec4 place = (vec4(steps) + 0.5) / float(1 << bits);
            vec4 away = (site.within - vec4(side) - place) * vec4(site.axes);
            float near = max(1.0 - dot(away, away), 0.0), weight = word < 0 ? -near * near : near * near;
            sum.value += weight * near;
            sum.gradient -= 6.0 * weight * away;
        }
    }
    return scaled(sum, strength * inversesqrt(float(lattice.z) * SPARSE_ENERGY[dim - 1]));
}

#endif
