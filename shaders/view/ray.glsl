#ifndef PROC_VIEW_RAY
#define PROC_VIEW_RAY

#include "noise/hash.glsl"
#include "sky/air.glsl"

// The camera. The scene lies flat, so the Earth's curve shows as rays that bend upward.
uniform vec3 eye;
uniform mat3 pixel_to_ray;   // takes (x, y, 1) to a direction
uniform float pixel_angle;   // radians across a pixel of the finished picture: finer detail is blurred
uniform float pixel_spacing; // radians from one ray to the next, which may be more
uniform vec2 tile_corner;    // the place in the frame of the first pixel of the target
uniform vec2 jitter;         // this sample's offset from the centre of its pixel
uniform uvec2 dither_steps;  // from one pixel to the next, in 32 bits
uniform uvec2 dither_shifts; // this sample's, for the two dithers, in 32 bits

vec3 pixel_ray(vec2 pixel) {
    return normalize(pixel_to_ray * vec3(pixel + tile_corner, 1.0));
}

// Height gained for each square metre of range.
float ray_bend(vec3 direction) {
    return dot(direction.xy, direction.xy) / (2.0 * EARTH_RADIUS);
}

vec3 ray_point(vec3 direction, float range) {
    return eye + direction * range + vec3(0.0, 0.0, ray_bend(direction) * range * range);
}

float shifted_lattice(uvec2 at, uint shift) {
    return float((at.x * dither_steps.x + at.y * dither_steps.y + shift) >> 8) / 16777216.0;
}

// A number in [0, 1) that is spread evenly over neighbouring pixels and over a pixel's samples.
float ray_dither(vec2 pixel) {
    return shifted_lattice(uvec2(pixel + tile_corner), dither_shifts.x);
}

// Another such number, for a second choice in the same pixel.
float other_dither(vec2 pixel) {
    return shifted_lattice(uvec2(pixel + tile_corner).yx, dither_shifts.y);
}

#endif
