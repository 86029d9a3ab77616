#ifndef PROC_CLOUDS_MERGING
#define PROC_CLOUDS_MERGING

#include "clouds/march.glsl"

// A pass that adds a layer to the clouds so far, in front of them, behind them, or both.
uniform sampler2D clouds;
uniform sampler2D cloud_nearness;
layout(location = 0) out vec4 colour;
layout(location = 1) out vec4 nearness;

// Takes up the clouds so far, and returns their range.
float begin_merging() {
    colour = texelFetch(clouds, ivec2(gl_FragCoord.xy), 0);
    nearness = texelFetch(cloud_nearness, ivec2(gl_FragCoord.xy), 0);
    return nearness.r > 0.0 ? (1.0 - colour.a) / nearness.r : 1e30;
}

void merge(Marched ray, vec3 direction, int layer) {
    vec3 radiance = cloud_radiance(marched_light(ray), direction, ray.range, dot(ray_point(direction, ray.range) - shadow_centre, sun), layer);
    float shown = 1.0 - ray.before + colour.a * (ray.before - ray.clear);
    nearness.r = ray.before * nearness.r + shown / ray.range;
    colour = counting ? colour + vec4(cloud_steps, 0.0, 0.0, 0.0) : vec4(ray.before * colour.rgb + shown * radiance, colour.a * ray.clear);
}

// The ranges between which a ray, which bends upward, is below a height; reversed if it never is.
vec2 span_below(vec3 direction, float height) {
    float bend = ray_bend(direction) + 1e-12, above = eye.z - height, square = direction.z * direction.z - 4.0 * bend * above;
    float q = -0.5 * (direction.z + (direction.z < 0.0 ? -1.0 : 1.0) * sqrt(max(square, 1e-20)));
    return square < 0.0 ? vec2(1e30, -1e30) : vec2(min(q / bend, above / q), max(q / bend, above / q));
}

#endif
