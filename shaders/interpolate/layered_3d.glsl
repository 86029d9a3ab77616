#ifndef PROC_INTERPOLATE_LAYERED_3D
#define PROC_INTERPOLATE_LAYERED_3D

#include "field/table.glsl"
#include "interpolate/layered_cell.glsl"

// From the axes of the tetrahedral lattice to space.
const mat3 LAYERED_SKEW_3D = mat3(1.0, 0.0, 0.0,
                                  -0.3333333333, 0.9428090416, 0.0,
                                  -0.3333333333, -0.4714045208, 0.8164965809);

// Entry x + 2y + 4z of the eight that start at a texel.
int layered_corner(ivec4 below, ivec4 above, ivec3 corner) {
    ivec4 level = corner.z == 0 ? below : above;
    ivec2 row = corner.y == 0 ? level.xy : level.zw;
    return corner.x == 0 ? row.x : row.y;
}

// A node's polynomial and its gradient at an offset. The terms are 1, x, y, z, xx, xy, xz, yy, yz, zz.
vec4 layered_node_3d(ivec4 tables, int node, bool quadratic, vec3 at) {
    int address = tables.y + node * tables.z;
    vec4 a = table_floats(address);
    vec3 bend = vec3(0.0);
    if (quadratic) {
        vec4 b = table_floats(address + 1), c = table_floats(address + 2);
        bend = mat3(2.0 * b.x, b.y, b.z, b.y, 2.0 * b.w, c.x, b.z, c.x, 2.0 * c.y) * at;
    }
    return vec4(a.x + dot(a.yzw + 0.5 * bend, at), a.yzw + bend);
}

// One layer at `t` in a cube: eight nodes under cubic weights (eq. 4.2).
vec4 layered_cube(ivec4 tables, ivec4 below, ivec4 above, bool quadratic, vec3 t) {
    vec4 sum = vec4(0.0);
    for (int k = 0; k < 8; k++) {
        ivec3 corner = ivec3(k, k >> 1, k >> 2) & 1;
        vec3 at = t - vec3(corner);
        vec3 curve = 1.0 - at * at * (3.0 - 2.0 * abs(at)), rate = 6.0 * at * (abs(at) - 1.0);
        vec4 weight = vec4(curve.x * curve.y * curve.z, rate * curve.yzx * curve.zxy);
        int node = layered_corner(below, above, corner);
        sum += layered_product(weight, layered_node_3d(tables, node, quadratic, at));
    }
    return sum;
}

// One layer at `t` in a skewed cube: the four nodes of the tetrahedron that holds it.
vec4 layered_tetrahedron(ivec4 tables, ivec4 below, ivec4 above, bool quadratic, vec3 t) {
    ivec3 ahead = ivec3(t.x >= t.y, t.y >= t.z, t.z > t.x);
    ivec3 rank = 1 - ahead + ahead.zxy;  // 0 for the axis along which t is largest
    vec4 sum = vec4(0.0), total = vec4(0.0);
    for (int k = 0; k < 4; k++) {
        ivec3 corner = ivec3(lessThan(rank, ivec3(k)));
        vec3 at = LAYERED_SKEW_3D * (t - vec3(corner));
        vec4 weight = layered_radial_weight(at, 1.5);
        int node = layered_corner(below, above, corner);
        sum += layered_product(weight, layered_node_3d(tables, node, quadratic, at));
        total += weight;
    }
    return layered_quotient(sum, total);
}

// The sum of the layers and its gradient. The descent ends where the tree has no finer cell.
vec4 layered_3d(vec4 position, vec4 fraction, ivec4 origin, ivec4 tables, bool simplex, bool quadratic) {
    vec3 along = simplex ? inverse(LAYERED_SKEW_3D) * position.xyz : position.xyz;
    vec3 offset = clamp(fraction.xyz + along * fraction.w, -2e9, 2e9);
    ivec3 finest = origin.xyz + ivec3(floor(offset));
    int shift = origin.w - 1;
    if (any(greaterThanEqual(uvec3(finest), uvec3(3 << shift)))) return vec4(0.0);
    int cell = 1 + (finest.x >> shift) + 3 * (finest.y >> shift) + 9 * (finest.z >> shift);
    vec4 sum = vec4(0.0);
    for (float size = 1.0 / float(1 << shift), share = 1.0; cell != 0 && share > 0.0; size *= 2.0) {
        vec3 t = (vec3(finest & ((1 << shift) - 1)) + fract(offset)) * size;
        int address = tables.x + 4 * cell;
        ivec4 below = table_ints(address), above = table_ints(address + 1);
        vec4 layer = simplex ? layered_tetrahedron(tables, below, above, quadratic, t)
                             : layered_cube(tables, below, above, quadratic, t);
        sum += share * vec4(layer.x, layer.yzw * size);
        shift = max(shift - 1, 0);
        ivec3 corner = finest >> shift & 1;
        ivec4 children = table_ints(address + 2 + corner.z);
        cell = layered_corner(children, children, corner);
        share = layered_share(2.0 * size * fraction.w * position.w);
    }
    return vec4(sum.x, sum.yzw * fraction.w);
}

#endif
