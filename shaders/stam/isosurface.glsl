#ifndef PROC_STAM_ISOSURFACE
#define PROC_STAM_ISOSURFACE

#include "field"
#include "stam/box.glsl"
#include "stam/illumination.glsl"
#include "stam/isolate.glsl"

// Stam's algorithm (5.4): the global shape is a surface, and `field` is painted on it as a solid texture.
uniform float surface_edge;    // 1 / beta; 0 for a hard surface
uniform float surface_radius;  // typical of its blobs
uniform float surface_tolerance;
uniform int surface_steps;
uniform float texture_level;
uniform float texture_relief;  // metres for each unit of it, by which it tips the normal

vec4 isosurface_colour(vec2 pixel) {
    const float OPAQUE = 4.0;     // beta d mu^2
    const float CONTRAST = 0.9;   // of the texture, for a deviation of one
    const float GLOSS = 0.5;      // of a hard surface
    const float SHADE = 0.3;      // the share of its light that goes where eq. 5.33 would leave black
    Passage ray = box_passage(pixel);
    float widest = 3.0 * surface_radius;
    float enough = min(max(widest, OPAQUE * surface_edge), 1e3 * surface_edge);
    Chords chords = isolate(ray.from, ray.direction, ray.span, surface_tolerance, enough, surface_steps);

    vec4 sums = vec4(0.0);
    for (int k = 0; k < chords.count && sums.w < 0.995; k++) {
        float range = chords.entries[k], chord = chords.exits[k] - range;
        vec3 point = ray.from + range * ray.direction, gradient = surface_gradient(point);
        bool faces = range > 0.0 && dot(gradient, gradient) > 0.0;
        vec3 normal = faces ? -normalize(gradient) : -ray.direction;
        // A grazing ray that goes on through much cloud is at no edge, and must not open a crack.
        float cosine = max(abs(dot(normal, ray.direction)), min(chord / widest, 1.0));
        float footprint = pixel_angle * (ray.near + range);
        vec4 paint = field(vec4(point, 1.5 * footprint));
        float value = 0.5 + 0.42 * tanh(CONTRAST * (texture_level + paint.x));
        bool hard = surface_edge == 0.0;
        vec2 weights = hard ? vec2(1.0, 0.0) : stam_weights(value, exp(-chord * cosine * cosine / surface_edge));
        float opacity = 1.0 - weights.y;
        vec3 tipped = normalize(normal - texture_relief * (paint.yzw - dot(paint.yzw, normal) * normal));
        vec2 light = classic_shading(tipped, ray.direction, sun, hard ? GLOSS : 0.0);
        light *= vec2(mix(weights.x, opacity, SHADE), opacity);
        sums += (1.0 - sums.w) * vec4(light, opacity * range, opacity);
    }
    return box_colour(ray, sums);
}

#endif
