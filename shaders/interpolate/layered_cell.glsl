#ifndef PROC_INTERPOLATE_LAYERED_CELL
#define PROC_INTERPOLATE_LAYERED_CELL

// What the 2D and 3D sums of layers share (Thiesen ch. 4). Their arguments are:
//   origin.xyz + fraction.xyz   where the origin lies, counted in cells of the last layer
//   origin.w                    the number of layers
//   fraction.w                  cells of the last layer in a unit of length
//   tables                      the address of the tree of cells, that of the nodes, and texels a node

// Share of a layer that is drawn: all while a cell is a footprint wide, none at half that.
float layered_share(float footprint_cells) {
    return 1.0 - smoothstep(1.0, 2.0, footprint_cells);
}

// The simplex lattice's weight, and its gradient, at an offset from the node. Edges are 1 long.
vec4 layered_radial_weight(vec3 offset, float per_reach_squared) {
    float room = max(1.0 - per_reach_squared * dot(offset, offset), 0.0);
    return vec4(room * room, -4.0 * per_reach_squared * room * offset);
}

// The product of two functions, each given as (value, gradient).
vec4 layered_product(vec4 a, vec4 b) {
    return vec4(a.x * b.x, a.yzw * b.x + b.yzw * a.x);
}

// Their quotient.
vec4 layered_quotient(vec4 a, vec4 b) {
    float value = a.x / b.x;
    return vec4(value, (a.yzw - value * b.yzw) / b.x);
}

#endif
