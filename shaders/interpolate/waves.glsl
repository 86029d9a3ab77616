#ifndef PROC_INTERPOLATE_WAVES
#define PROC_INTERPOLATE_WAVES

#include "field/table.glsl"
#include "noise/fade.glsl"
#include "noise/hash.glsl"

// A sum of waves.y cosines and its gradient. From address waves.x each is (cycles in 2^32 steps along
// each axis, amplitude), and the key waves.z gives its phase. The origin lies at whole + fraction steps.
vec4 plane_waves(vec4 position, vec4 steps_per_unit, vec4 fraction, ivec4 whole, ivec4 waves) {
    const float TURN = 6.28318530718, WORD = 4294967296.0;
    vec3 steps = fraction.xyz + position.xyz * steps_per_unit.xyz;
    vec4 sum = vec4(0.0);
    for (int k = 0; k < waves.y; k++) {
        ivec4 wave = table_ints(waves.x + k);
        uvec3 passed = uvec3(wave.xyz) * uvec3(whole.xyz);
        uint start = hash_mix(uint(waves.z) + uint(k) * 0x9E3779B1u) + passed.x + passed.y + passed.z;
        vec3 per_step = vec3(wave.xyz) / WORD, frequency = per_step * steps_per_unit.xyz;
        float phase = float(int(start)) / WORD + dot(per_step, steps), angle = TURN * (phase - round(phase));
        float amplitude = intBitsToFloat(wave.w) * noise_strength(position.w * length(frequency));
        sum += amplitude * vec4(cos(angle), -TURN * sin(angle) * frequency);
    }
    return sum;
}

#endif
