#ifndef PROC_FIELD_RASTER
#define PROC_FIELD_RASTER

#include "field/table.glsl"

// Catmull-Rom weights of four nodes, along one axis at `cell + offset`. Returns the first node.
int raster_axis(int cell, float offset, int count, out vec4 weight, out vec4 rate) {
    float x = clamp(offset, float(-cell), float(count - 1 - cell));
    int first = clamp(cell + int(floor(x)), 0, count - 2);
    float t = clamp(x - float(first - cell), 0.0, 1.0);
    weight = vec4(t * (t * (1.0 - 0.5 * t) - 0.5), 1.0 + t * t * (1.5 * t - 2.5),
                  t * (0.5 + t * (2.0 - 1.5 * t)), 0.5 * t * t * (t - 1.0));
    rate = float(x == offset) * vec4(t * (2.0 - 1.5 * t) - 0.5, t * (4.5 * t - 5.0),
                                     0.5 + t * (4.0 - 4.5 * t), t * (1.5 * t - 1.0));
    return first;
}

// Four consecutive numbers from a table that packs four to a texel.
vec4 raster_run(int table, int index) {
    vec4 a = table_floats(table + (index >> 2)), b = table_floats(table + ((index + 3) >> 2));
    if ((index & 2) != 0) {
        a = vec4(a.zw, b.xy);
        b.x = b.z;
    }
    return (index & 1) != 0 ? vec4(a.yzw, b.x) : a;
}

// A grid of counts.xyz nodes (z is 0 in 2D) with a border of one node, stored from address cell.w.
// The origin lies at cell.xyz + fraction.xyz, counted in nodes.
vec4 field_raster(vec4 position, vec4 nodes_per_unit, vec4 fraction, ivec4 cell, ivec4 counts) {
    vec3 offset = fraction.xyz + position.xyz * nodes_per_unit.xyz;
    vec4 wx, wy, wz = vec4(1.0), dx, dy, dz = vec4(0.0);
    ivec3 first = ivec3(raster_axis(cell.x, offset.x, counts.x, wx, dx),
                        raster_axis(cell.y, offset.y, counts.y, wy, dy), 0);
    if (counts.z > 0) first.z = raster_axis(cell.z, offset.z, counts.z, wz, dz);
    vec4 sum = vec4(0.0);
    for (int k = 0; k < (counts.z > 0 ? 4 : 1); k++) {
        vec3 plane = vec3(0.0);
        for (int j = 0; j < 4; j++) {
            int row = (first.z + k) * (counts.y + 2) + first.y + j;
            vec4 run = raster_run(cell.w, row * (counts.x + 2) + first.x);
            plane += vec3(dot(run, wx) * wy[j], dot(run, dx) * wy[j], dot(run, wx) * dy[j]);
        }
        sum += vec4(plane * wz[k], plane.x * dz[k]);
    }
    return vec4(sum.x, sum.yzw * nodes_per_unit.xyz);
}

#endif
