#ifndef PROC_FIELD_WARP
#define PROC_FIELD_WARP

// A position moved by the values of three fields.
vec4 warp_position(vec4 position, vec4 dx, vec4 dy, vec4 dz) {
    return position + vec4(dx.x, dy.x, dz.x, 0.0);
}

// The result found there, with its gradient taken back through the warp's Jacobian.
vec4 warp_result(vec4 result, vec4 dx, vec4 dy, vec4 dz) {
    return vec4(result.x, result.yzw + mat3(dx.yzw, dy.yzw, dz.yzw) * result.yzw);
}

#endif
