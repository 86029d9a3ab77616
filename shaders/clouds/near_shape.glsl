#ifndef PROC_CLOUDS_NEAR_SHAPE
#define PROC_CLOUDS_NEAR_SHAPE

// Detail that sets in as a shape's depth rises from near.x to near.y.

// Where there is none, an endless footprint lets the noise return at once.
vec4 near_shape_position(vec4 position, vec4 shape, vec4 near) {
    return vec4(position.xyz, shape.x > near.x ? position.w : 1e20);
}

// near.z is the level of the detail.
vec4 near_shape_sum(vec4 shape, vec4 detail, vec4 near) {
    float width = near.y - near.x, t = clamp((shape.x - near.x) / width, 0.0, 1.0);
    detail.x += near.z;
    return shape + t * t * (3.0 - 2.0 * t) * detail + vec4(0.0, shape.yzw * detail.x * 6.0 * t * (1.0 - t) / width);
}

#endif
