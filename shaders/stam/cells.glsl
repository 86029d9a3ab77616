#ifndef PROC_STAM_CELLS
#define PROC_STAM_CELLS

#include "stam/enclosure.glsl"

// The isosurface of any field, from a grid of its values whose first node lies at the origin.
uniform sampler3D cell_corners;  // the values at a node and at its neighbours in x, in y, and in both
uniform sampler3D cell_slopes;   // the gradient, then the cells from here to the nearest with a surface
uniform float cell_width;

float cell_value(vec4 below, vec4 above, float x, float y, float z) {
    vec4 face = mix(below, above, z);
    vec2 edge = mix(face.xy, face.zw, y);
    return mix(edge.x, edge.y, x);
}

// Within a cell the trilinear blend is a cubic along the ray, which its Bezier points enclose.
Enclosure surface_along(vec3 from, vec3 direction, float start, inout float end) {
    const float NUDGE = 1e-3;  // of a cell: enough to be in the next one
    vec3 here = (from + start * direction) / cell_width, ahead = step(0.0, direction);
    ivec3 cell = clamp(ivec3(here + NUDGE * (2.0 * ahead - 1.0)), ivec3(0), textureSize(cell_corners, 0) - 2);
    vec4 below = texelFetch(cell_corners, cell, 0), above = texelFetch(cell_corners, cell + ivec3(0, 0, 1), 0);
    float clear = texelFetch(cell_slopes, cell, 0).w;
    vec3 a = here - vec3(cell);
    vec3 exits = (mix(a, 1.0 - a, ahead) + max(clear - 1.0, 0.0)) / max(abs(direction), 1e-9);
    float reach = cell_width * max(min(min(exits.x, exits.y), exits.z), NUDGE);
    if (clear > 0.0) {  // only the sign matters
        end = start + reach;
        return Enclosure(below.xx, below.xx, vec2(0.0));
    }
    end = min(end, start + reach);
    vec3 b = a + (end - start) / cell_width * direction;
    vec4 points = vec4(
        cell_value(below, above, a.x, a.y, a.z),
        (cell_value(below, above, b.x, a.y, a.z) + cell_value(below, above, a.x, b.y, a.z)
            + cell_value(below, above, a.x, a.y, b.z)) / 3.0,
        (cell_value(below, above, a.x, b.y, b.z) + cell_value(below, above, b.x, a.y, b.z)
            + cell_value(below, above, b.x, b.y, a.z)) / 3.0,
        cell_value(below, above, b.x, b.y, b.z));
    return Enclosure(points.xw, interval_of(points), interval_of(points.yzww - points.xyzz) * 3.0 / (end - start));
}

vec3 surface_gradient(vec3 point) {
    return textureLod(cell_slopes, (point / cell_width + 0.5) / vec3(textureSize(cell_slopes, 0)), 0.0).xyz;
}

#endif
