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

// The address of a cell's row in a table of 1024. `lattice` is (table address, key, period or 0).
int hash_entry(ivec3 cell, ivec4 lattice) {
    // Not %, which is undefined for negative numbers. Without a period this takes off nothing.
    cell -= lattice.z * ivec3(floor((vec3(cell) + 0.5) * (lattice.z > 0 ? 1.0 / float(lattice.z) : 0.0)));
    return lattice.x + int(hash_cell(cell, lattice.y) >> 22);
}

#endif
