#ifndef PROC_TERRAIN_HITS
#define PROC_TERRAIN_HITS

// What a pixel's ray met is stored as (range, kind, ...). A tree's kind is its own, from 0 up, and
// the rest is the angle about its trunk with the distance from it, and the share of its height.
const float HIT_GROUND = -1.0, HIT_WATER = -2.0, HIT_WALL = -3.0, HIT_NOTHING = -4.0;

float packed_outward(vec2 outward) {
    vec2 steps = floor(clamp(outward, -1.0, 1.0) * 511.0 + 512.5);
    return steps.x * 1024.0 + steps.y;
}

vec2 unpacked_outward(float both) {
    float first = floor(both / 1024.0);
    return (vec2(first, both - 1024.0 * first) - 512.0) / 511.0;
}

#endif
