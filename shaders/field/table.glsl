#ifndef PROC_FIELD_TABLE
#define PROC_FIELD_TABLE

// The coefficients and noise tables of a field, end to end in pages of 1024 x 1024 texels: sizes
// that every GL 3.3 driver takes. Floats are stored by their bits, so one sampler serves all.
uniform isampler2DArray field_table;

ivec4 table_ints(int address) {
    return texelFetch(field_table, ivec3(address & 1023, (address >> 10) & 1023, address >> 20), 0);
}

vec4 table_floats(int address) {
    return intBitsToFloat(table_ints(address));
}

#endif
