#ifndef PROC_STAM_BOX
#define PROC_STAM_BOX

#include "sky/light.glsl"
#include "view/ray.glsl"

// One copy of a bank. Lengths are the bank's own metres, from the low corner of its box.
uniform sampler2D ranges;
uniform vec4 box_placement;  // that corner as the Earth's curve lowers it, and the scale of this copy
uniform vec3 box_size;
uniform float box_altitude;  // of its middle

// The part of a pixel's ray that is in the box and before the ground. There is none unless span > 0.
struct Passage {
    vec3 from;
    vec3 direction;
    float near;
    float span;
};

Passage box_passage(vec2 pixel) {
    vec3 direction = pixel_ray(pixel + jitter), from = (eye - box_placement.xyz) / box_placement.w;
    vec3 per_metre = 1.0 / (direction + vec3(equal(direction, vec3(0.0))) * 1e-12);
    vec3 low = -from * per_metre, high = (box_size - from) * per_metre;
    vec3 entries = min(low, high), exits = max(low, high);
    float near = max(max(entries.x, entries.y), max(entries.z, 0.0));
    float ground = texelFetch(ranges, ivec2(pixel), 0).r / box_placement.w;
    return Passage(from + near * direction, direction, near, min(min(exits.x, exits.y), min(exits.z, ground)) - near);
}

// The colour to blend over the picture, with the share of it that shows in alpha. `sums` holds the
// cloud's radiance for each unit of the sun's and of the sky's irradiance, then its range along the
// passage, all three times its opacity, and then that opacity.
vec4 box_colour(Passage passage, vec4 sums) {
    vec3 means = sums.xyz / max(sums.w, 1e-9);
    vec3 bounced = 0.3 * EARTH_ALBEDO * sunlight(0.0) * max(sun.z, 0.0);
    vec3 radiance = means.x * sunlight(box_altitude) + means.y * (skylight(box_altitude) + bounced);
    float range = (passage.near + means.z) * box_placement.w;
    return vec4(through_haze(radiance, passage.direction, range) * sums.w, 1.0 - sums.w);
}

#endif
