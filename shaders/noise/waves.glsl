#ifndef PROC_NOISE_WAVES
#define PROC_NOISE_WAVES

#include "field/table.glsl"
#include "field/wide.glsl"
#include "noise/fade.glsl"

// Plane waves that each fit a whole number of times into one great tile. The origin lies `origin`
// parts in 2^32 across it, so integers that wrap around give its phases exactly, however far out it is.
struct Wave {
    float angle;
    vec4 rate;     // of the angle
    float height;  // faded for the footprint
};

// A wave has three texels: its cycles per unit, its cycles per tile, and (height, phase, frequency).
Wave wave_at(int address, Position4 position, vec4 fraction, ivec4 origin) {
    vec4 cycles = table_floats(address), shape = table_floats(address + 2);
    ivec4 passed = table_ints(address + 1) * origin;
    float turns = float(passed.x + passed.y + passed.z + passed.w) / 4294967296.0 + shape.y;
    turns += dot(cycles, position.at + fraction);
    float height = shape.x * noise_strength(position.footprint * shape.z);
    return Wave(6.283185307 * (turns - round(turns)), 6.283185307 * cycles, height);
}

// The sum of waves.y cosines, from address waves.x on.
Result4 wave_sum(Position4 position, vec4 fraction, ivec4 origin, ivec4 waves) {
    Result4 sum = Result4(0.0, vec4(0.0));
    for (int k = 0; k < waves.y; k++) {
        Wave wave = wave_at(waves.x + 3 * k, position, fraction, origin);
        sum.value += wave.height * cos(wave.angle);
        sum.gradient -= wave.height * sin(wave.angle) * wave.rate;
    }
    return sum;
}

#endif
