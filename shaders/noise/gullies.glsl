#ifndef PROC_NOISE_GULLIES
#define PROC_NOISE_GULLIES

#include "field/table.glsl"
#include "noise/fade.glsl"
#include "noise/hash.glsl"

// Ridges and gullies that run down a slope and branch; proc/noise/gullies.py has the method.
// A mat3x2 here is a plane vector with its derivatives along x and y.

const float GULLY_WAVE = 5.026548246;  // radians for each lattice cell
const float GULLY_GENTLE = 0.36;       // the slope at which gullies have half their depth
const float GULLY_STEER = 0.55;        // the tangent of the angle by which an octave's flanks turn the flow
const float GULLY_SOFT = 0.25;         // below this the wave is not blown up to full height

mat3x2 gully_normalised(mat3x2 a, float soft) {
    float scale = inversesqrt(dot(a[0], a[0]) + soft * soft);
    vec2 unit = a[0] * scale;
    return mat3x2(unit, (a[1] - unit * dot(unit, a[1])) * scale, (a[2] - unit * dot(unit, a[2])) * scale);
}

// The cosine and sine of one octave, `t` into the cell at `corner`.
mat3x2 gully_wave(ivec3 corner, vec2 t, float frequency, mat3x2 across, ivec4 lattice) {
    vec2 upper = t * t * (3.0 - 2.0 * t), upper_rate = 6.0 * t * (1.0 - t) * frequency;
    mat3x2 wave = mat3x2(0.0);
    for (int k = 0; k < 4; k++) {
        vec2 side = vec2(k & 1, k >> 1), away = t - side;
        vec2 w = mix(1.0 - upper, upper, side), rate = (2.0 * side - 1.0) * upper_rate;
        float phase = table_floats(hash_entry(corner + ivec3(side, 0), lattice, ivec4(0))).x;
        vec3 angle = GULLY_WAVE * (away * across + vec3(0.0, frequency * across[0]));
        vec2 turn = vec2(cos(angle.x + 6.283185307 * phase), sin(angle.x + 6.283185307 * phase));
        wave += outerProduct(turn, vec3(w.x * w.y, rate * w.yx));
        wave += outerProduct(vec2(-turn.y, turn.x), vec3(0.0, w.x * w.y * angle.yz));
    }
    return gully_normalised(wave, GULLY_SOFT);
}

// `east` and `north` are the slope's two parts, less origin.zw. The origin lies at cell.xy +
// origin.xy in the first octave, of cell.z. `shape` is (frequency, depth, persistence), and
// `lattice` is (address of 1024 offsets, key).
vec4 gullies(vec4 position, vec4 east, vec4 north, vec4 origin, vec4 shape, ivec4 cell, ivec4 lattice) {
    const mat2 quarter_turn = mat2(0.0, 1.0, -1.0, 0.0);
    mat3x2 flow = mat3x2(vec2(east.x, north.x) + origin.zw, vec2(east.y, north.y), vec2(east.z, north.z));
    vec2 p = position.xy * shape.x + origin.xy;
    float frequency = shape.x, depth = shape.y;
    vec3 sum = vec3(0.0);
    for (int octave = 0; octave < cell.z && noise_strength(position.w * frequency) > 0.0; octave++) {
        mat3x2 across = gully_normalised(quarter_turn * flow, GULLY_GENTLE);
        ivec3 corner = ivec3((cell.xy << octave) + ivec2(floor(p)), octave);
        mat3x2 wave = gully_wave(corner, p - floor(p), frequency, across, lattice);
        vec3 c = vec2(1.0, 0.0) * wave, s = vec2(0.0, 1.0) * wave;
        vec3 steep = (across[0] * across) * vec3(1.0, 2.0, 2.0);
        float fourth = c.x * c.x * c.x * c.x;
        vec3 height = c.x * (0.7 + 0.3 * fourth) * steep + vec3(0.0, steep.x * (0.7 + 1.5 * fourth) * c.yz);
        sum += depth * noise_strength(position.w * frequency) * height;
        flow -= GULLY_STEER * quarter_turn * (s.x * flow + outerProduct(flow[0], vec3(0.0, s.yz)));
        p *= 2.0;
        frequency *= 2.0;
        depth *= shape.z;
    }
    return vec4(sum, 0.0);
}

#endif
