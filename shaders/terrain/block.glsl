#ifndef PROC_TERRAIN_BLOCK
#define PROC_TERRAIN_BLOCK

// Land that is cut out as a block, and stands on a floor.
uniform bool is_block;
uniform vec4 block_bounds;  // west, south, east, north
uniform float block_base;

// The ranges between which a ray is over the block; all of them if the land is not cut.
vec2 block_span(vec3 origin, vec3 direction) {
    vec2 rate = 1.0 / (direction.xy + step(abs(direction.xy), vec2(1e-9)) * 2e-9);
    vec2 a = (block_bounds.xy - origin.xy) * rate, b = (block_bounds.zw - origin.xy) * rate;
    vec2 first = min(a, b), last = max(a, b);
    return is_block ? vec2(max(max(first.x, first.y), 0.0), min(last.x, last.y)) : vec2(0.0, 1e30);
}

#endif
