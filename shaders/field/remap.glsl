#ifndef PROC_FIELD_REMAP
#define PROC_FIELD_REMAP

#include "field/table.glsl"

// A value, raised by lift.x, through a piecewise linear curve that is level beyond its ends.
// The table holds curve.y segments from address curve.x, each (start, end, output, rate).
vec4 field_remap(vec4 result, vec4 lift, ivec4 curve) {
    float value = result.x + lift.x;
    vec4 segment = table_floats(curve.x);
    for (int k = 1; k < curve.y && value >= segment.y; k++) segment = table_floats(curve.x + k);
    float along = clamp(value, segment.x, segment.y) - segment.x;
    float rate = value >= segment.x && value < segment.y ? segment.w : 0.0;
    return vec4(segment.z + along * segment.w, result.yzw * rate);
}

#endif
