#ifndef PROC_FIELD_AFFINE
#define PROC_FIELD_AFFINE

// A position through the matrix with rows x, y and z. Its footprint grows by the matrix's norm, x.w.
vec4 affine_position(vec4 position, vec4 x, vec4 y, vec4 z) {
    return vec4(position.xyz * mat3(x.xyz, y.xyz, z.xyz), position.w * x.w);
}

// The result found there, with its gradient taken back through the matrix.
vec4 affine_result(vec4 result, vec4 x, vec4 y, vec4 z) {
    return vec4(result.x, mat3(x.xyz, y.xyz, z.xyz) * result.yzw);
}

#endif
