#ifndef PROC_INTERPOLATE_SHAPE
#define PROC_INTERPOLATE_SHAPE

#include "field/table.glsl"
#include "interpolate/correlation.glsl"

// One scale of a shape (Stam eq. 5.12) and its gradient: terms.y blobs from address terms.x on.
vec4 shape_sum(vec4 position, vec4 origin, ivec4 terms) {
    vec4 sum = vec4(0.0);
    for (int at = terms.x; at < terms.x + 4 * terms.y; at += 4) {
        Blob blob = blob_from(table_floats(at), table_floats(at + 1), table_floats(at + 2), table_floats(at + 3));
        sum += blob_at(blob, origin.xyz + position.xyz);
    }
    return sum;
}

#endif
