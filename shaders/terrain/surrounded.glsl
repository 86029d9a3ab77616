#ifndef PROC_TERRAIN_SURROUNDED
#define PROC_TERRAIN_SURROUNDED

// One field inside a rectangle and another around it.

// The share of the outer field, with its gradient. `box` is (origin less centre, half size).
vec4 surrounded_weight(vec4 position, vec4 box, vec4 margin) {
    vec2 local = position.xy + box.xy;
    vec2 away = (local - clamp(local, -box.zw, box.zw)) / margin.x;
    float t = min(length(away), 1.0);
    return vec4(t * t * (3.0 - 2.0 * t), 6.0 * (1.0 - t) * away / margin.x, 0.0);
}

// Where a field has no share, an endless footprint lets its noise return at once.
vec4 surrounded_inside(vec4 position, vec4 weight) {
    return vec4(position.xyz, weight.x < 1.0 ? position.w : 1e20);
}

vec4 surrounded_outside(vec4 position, vec4 weight) {
    return vec4(position.xyz, weight.x > 0.0 ? position.w : 1e20);
}

// rise.x is the outer field's level above the inner one's.
vec4 surrounded(vec4 inner, vec4 outer, vec4 weight, vec4 rise) {
    outer.x += rise.x;
    if (weight.x >= 1.0) return outer;  // far from its data, a fit may be anything
    return mix(inner, outer, weight.x) + vec4(0.0, weight.yzw * (outer.x - inner.x));
}

#endif
