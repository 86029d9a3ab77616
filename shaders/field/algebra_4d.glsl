#ifndef PROC_FIELD_ALGEBRA_4D
#define PROC_FIELD_ALGEBRA_4D

#include "field/remap.glsl"
#include "field/wide.glsl"

// The functions of sum, product, affine, warp and remap.glsl, for fields of four axes.

Result4 field_sum(Result4 a, Result4 b) {
    return Result4(a.value + b.value, a.gradient + b.gradient);
}

Result4 field_product(Result4 a, Result4 b, vec4 levels) {
    return Result4(a.value * (b.value + levels.y) + b.value * levels.x,
                   a.gradient * (b.value + levels.y) + b.gradient * (a.value + levels.x));
}

Position4 affine_position(Position4 position, vec4 x, vec4 y, vec4 z, vec4 w, vec4 norm) {
    return Position4(position.at * mat4(x, y, z, w), position.footprint * norm.x);
}

Result4 affine_result(Result4 result, vec4 x, vec4 y, vec4 z, vec4 w, vec4 norm) {
    return Result4(result.value, mat4(x, y, z, w) * result.gradient);
}

Position4 warp_position(Position4 position, Result4 dx, Result4 dy, Result4 dz, Result4 dw) {
    return Position4(position.at + vec4(dx.value, dy.value, dz.value, dw.value), position.footprint);
}

Result4 warp_result(Result4 result, Result4 dx, Result4 dy, Result4 dz, Result4 dw) {
    mat4 jacobian = mat4(dx.gradient, dy.gradient, dz.gradient, dw.gradient);
    return Result4(result.value, result.gradient + jacobian * result.gradient);
}

Result4 field_remap(Result4 result, vec4 lift, ivec4 curve) {
    vec4 mapped = field_remap(vec4(result.value, 1.0, 0.0, 0.0), lift, curve);
    return Result4(mapped.x, result.gradient * mapped.y);
}

#endif
