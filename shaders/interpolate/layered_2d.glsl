#ifndef PROC_INTERPOLATE_LAYERED_2D
#define PROC_INTERPOLATE_LAYERED_2D

#include "field/table.glsl"
#include "interpolate/layered_cell.glsl"

// From the axes of the triangular lattice to space.
const mat2 LAYERED_SKEW_2D = mat2(1.0, 0.0, -0.5, 0.8660254038);

// A node's polynomial and its gradient at an offset. The terms are 1, x, y, xx, xy, yy.
vec4 layered_node_2d(ivec4 tables, int node, bool quadratic, vec2 at) {
    vec4 a = table_floats(tables.y + node * tables.z);
    vec2 b = quadratic ? table_floats(tables.y + node * tables.z + 1).xy : vec2(0.0);
    vec2 bend = vec2(2.0 * a.w * at.x + b.x * at.y, b.x * at.x + 2.0 * b.y * at.y);
    return vec4(a.x + dot(a.yz + 0.5 * bend, at), a.yz + bend, 0.0);
}

// One layer at `t` in a square cell: four nodes under cubic weights (eq. 4.2).
vec4 layered_square_cell(ivec4 tables, ivec4 nodes, bool quadratic, vec2 t) {
    vec2 rise = t * t * (3.0 - 2.0 * t), rate = 6.0 * t * (1.0 - t);
    vec4 a = layered_node_2d(tables, nodes.x, quadratic, t);
    vec4 b = layered_node_2d(tables, nodes.y, quadratic, t - vec2(1.0, 0.0));
    vec4 c = layered_node_2d(tables, nodes.z, quadratic, t - vec2(0.0, 1.0));
    vec4 d = layered_node_2d(tables, nodes.w, quadratic, t - 1.0);
    vec4 east = vec4(rise.x, rate.x, 0.0, 0.0);
    vec4 south = a + layered_product(east, b - a), north = c + layered_product(east, d - c);
    return south + layered_product(vec4(rise.y, 0.0, rate.y, 0.0), north - south);
}

// One layer at `t` in a skewed cell: the three nodes of the triangle that holds it.
vec4 layered_triangle(ivec4 tables, ivec4 nodes, bool quadratic, vec2 t) {
    bool lower = t.x >= t.y;
    vec2 a = LAYERED_SKEW_2D * t, c = LAYERED_SKEW_2D * (t - 1.0);
    vec2 b = LAYERED_SKEW_2D * (t - (lower ? vec2(1.0, 0.0) : vec2(0.0, 1.0)));
    vec4 wa = layered_radial_weight(vec3(a, 0.0), 4.0 / 3.0);
    vec4 wb = layered_radial_weight(vec3(b, 0.0), 4.0 / 3.0);
    vec4 wc = layered_radial_weight(vec3(c, 0.0), 4.0 / 3.0);
    vec4 sum = layered_product(wa, layered_node_2d(tables, nodes.x, quadratic, a))
             + layered_product(wb, layered_node_2d(tables, lower ? nodes.y : nodes.z, quadratic, b))
             + layered_product(wc, layered_node_2d(tables, nodes.w, quadratic, c));
    return layered_quotient(sum, wa + wb + wc);
}

// The sum of the layers and its gradient. The descent ends where the tree has no finer cell.
vec4 layered_2d(vec4 position, vec4 fraction, ivec4 origin, ivec4 tables, bool simplex, bool quadratic) {
    vec2 along = simplex ? inverse(LAYERED_SKEW_2D) * position.xy : position.xy;
    vec2 offset = clamp(fraction.xy + along * fraction.w, -2e9, 2e9);
    ivec2 finest = origin.xy + ivec2(floor(offset));
    int shift = origin.w - 1;
    if (any(greaterThanEqual(uvec2(finest), uvec2(3 << shift)))) return vec4(0.0);
    int cell = 1 + (finest.x >> shift) + 3 * (finest.y >> shift);
    vec4 sum = vec4(0.0);
    for (float size = 1.0 / float(1 << shift), share = 1.0; cell != 0 && share > 0.0; size *= 2.0) {
        vec2 t = (vec2(finest & ((1 << shift) - 1)) + fract(offset)) * size;
        ivec4 nodes = table_ints(tables.x + 2 * cell), children = table_ints(tables.x + 2 * cell + 1);
        vec4 layer = simplex ? layered_triangle(tables, nodes, quadratic, t)
                             : layered_square_cell(tables, nodes, quadratic, t);
        sum += share * vec4(layer.x, layer.yzw * size);
        shift = max(shift - 1, 0);
        ivec2 row = (finest.y >> shift & 1) == 0 ? children.xy : children.zw;
        cell = (finest.x >> shift & 1) == 0 ? row.x : row.y;
        share = layered_share(2.0 * size * fraction.w * position.w);
    }
    return vec4(sum.x, sum.yzw * fraction.w);
}

#endif
