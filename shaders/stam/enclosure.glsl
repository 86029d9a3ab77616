#ifndef PROC_STAM_ENCLOSURE
#define PROC_STAM_ENCLOSURE

// What interval arithmetic knows of a function along a piece of a ray. An interval is vec2(low, high).
struct Enclosure {
    vec2 ends;    // its values at the start and the end
    vec2 values;
    vec2 slopes;
};

vec2 interval_of(vec2 pair) {
    return vec2(min(pair.x, pair.y), max(pair.x, pair.y));
}

vec2 interval_of(vec4 four) {
    vec2 low = min(four.xy, four.zw), high = max(four.xy, four.zw);
    return vec2(min(low.x, low.y), max(high.x, high.y));
}

vec2 interval_product(vec2 a, vec2 b) {
    return interval_of(a.xxyy * b.xyxy);
}

// Of a sine or cosine with these values at two angles: it strays from their chord by angle^2 / 8 at most.
vec2 interval_of_wave(vec2 ends, float angle) {
    return clamp(interval_of(ends) + vec2(-0.125, 0.125) * angle * angle, -1.0, 1.0);
}

// A surface is where a function is zero, and it is positive inside. blobs.glsl and cells.glsl each
// define these two. The first may bring `end` closer.
Enclosure surface_along(vec3 from, vec3 direction, float start, inout float end);
vec3 surface_gradient(vec3 point);

#endif
