#ifndef PROC_INTERPOLATE_KRIGING
#define PROC_INTERPOLATE_KRIGING

#include "field/table.glsl"

// A variogram model and its derivative at a squared distance, from 16 cubic pieces an octave.
// They start at 2^-80, one texel after `curve`, and are found by the bits of the float.
vec2 kriging_curve(int curve, float square) {
    int bits = floatBitsToInt(clamp(square, exp2(-80.0), 0.999 * exp2(64.0)));
    vec4 c = table_floats(curve + 1 + max((bits >> 19) - ((127 - 80) << 4), 0));
    float t = float(bits & 0x7FFFF) / float(0x80000);
    float per_square = 16.0 / intBitsToFloat(bits & 0x7F800000);
    return vec2(c.x + t * (c.y + t * (c.z + t * c.w)), (c.y + t * (2.0 * c.z + 3.0 * t * c.w)) * per_square);
}

// One structure of a dual Kriging estimate, and its gradient: a weighted sum over the sites.
// tables.y sites, each (position, weight), start at address tables.x; the curve is at tables.z.
// `diagonal` and `above` (xy, xz, yz) are the triangular matrix that measures an offset in ranges.
vec4 kriging_sum(vec4 position, vec4 origin, vec4 diagonal, vec4 above, ivec4 tables) {
    mat3 metric = mat3(diagonal.x, 0.0, 0.0, above.x, diagonal.y, 0.0, above.yz, diagonal.z);
    vec3 here = origin.xyz + position.xyz;
    vec4 sum = vec4(0.0);
    for (int k = 0; k < tables.y; k++) {
        vec4 site = table_floats(tables.x + k);
        vec3 offset = metric * (here - site.xyz);
        vec2 curve = kriging_curve(tables.z, dot(offset, offset));
        sum += site.w * vec4(curve.x, 2.0 * curve.y * offset);
    }
    return vec4(sum.x, sum.yzw * metric);
}

// A drift with the given slope and rows of second derivatives, in coordinates scaled by origin.w.
vec4 kriging_drift(vec4 position, vec4 origin, vec4 slope, vec4 x, vec4 y, vec4 z) {
    vec3 at = (origin.xyz + position.xyz) * origin.w;
    vec3 bend = mat3(x.xyz, y.xyz, z.xyz) * at;
    return vec4(dot(slope.xyz + 0.5 * bend, at), (slope.xyz + bend) * origin.w);
}

#endif
