#ifndef PROC_NOISE_HASH
#define PROC_NOISE_HASH

// Scrambles 32 bits so that each one in flips about half of those out.
uint hash_mix(uint word) {
    word = (word ^ (word >> 16)) * 0x7FEB352Du;
    word = (word ^ (word >> 15)) * 0x846CA68Bu;
    return word ^ (word >> 16);
}

uint hash_cell(ivec3 cell, int key) {
    uvec3 spread = uvec3(cell) * uvec3(0x9E3779B1u, 0x85EBCA77u, 0xC2B2AE3Du);
    return hash_mix(spread.x + spread.y + spread.z + uint(key));
}

// The hash of a cell in a lattice that repeats along each axis whose period is not 0.
uint hash_tiled(ivec4 cell, int key, ivec4 period) {
    // Not %, which is undefined for negative numbers.
    cell -= period * ivec4(floor((vec4(cell) + 0.5) * (1.0 / vec4(max(period, 1)))));
    return hash_cell(cell.xyz, key + cell.w * 0x27D4EB2F);
}

// The address of a cell's row in a table of 1024. `lattice` is (table address, key).
int hash_entry(ivec3 cell, ivec4 lattice, ivec4 period) {
    return lattice.x + int(hash_tiled(ivec4(cell, 0), lattice.y, period) >> 22);
}

#endif
