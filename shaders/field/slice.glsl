#ifndef PROC_FIELD_SLICE
#define PROC_FIELD_SLICE

// A position with only its first `dim` axes, 1 or 2: the origin holds the next.
vec4 slice_position(vec4 position, int dim) {
    return vec4(position.x, dim > 1 ? position.y : 0.0, 0.0, position.w);
}

// The result found there, without its gradient along the axis that is held.
vec4 slice_result(vec4 result, int dim) {
    return vec4(result.xy, dim > 1 ? result.z : 0.0, 0.0);
}

#endif
