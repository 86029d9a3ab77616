#ifndef PROC_CLOUDS_SHADOW
#define PROC_CLOUDS_SHADOW

#include "clouds/features.glsl"
#include "sky/light.glsl"

// The shadows of all clouds. Both maps are finest at their centres, and reach without end.
// One has the placed clouds as the sun sees them: alpha is the share of light that they stop, and it weighs
// (the distance toward the sun at which they do, its square, the share that diffuses through).
uniform sampler2D shadow_map;
uniform mat3 shadow_axes;     // columns: two across the sunlight, then toward the sun
uniform vec3 shadow_centre;
uniform vec2 shadow_core;     // metres from the centre that fill half of the map
// The other has a layer in each channel, from above: the share of sunlight that it would reflect.
uniform sampler2D layer_map;
uniform vec3 layer_map_place; // its centre and core
uniform int layer_count;
uniform vec4 layer_bases;
uniform vec4 layer_tops;
uniform vec4 layer_roofs;     // the height that a typical cloud in each reaches
uniform vec4 layer_albedos;   // of a typical cloud in each

const float DIFFUSION = 0.14;  // 3/4 of (1 - the mean cosine): a slab passes 1 / (1 + this * optical depth)
const float LOWEST_SUN = 0.03; // rays that are flatter leave a layer by the curve of the Earth

vec2 shadow_coordinates(vec2 across, vec2 core) {
    return 0.5 + 0.5 * across / (core + abs(across));
}

vec2 shadow_across(vec2 coordinates, vec2 core) {
    vec2 folded = 2.0 * coordinates - 1.0;
    return core * folded / (1.0 - abs(folded));
}

// Forward scattering keeps a beam together for longer than Beer-Lambert's law says.
float beam_through(float optical_depth) {
    return exp(-0.3 * optical_depth);
}

float slab_depth(float albedo) {
    return albedo / (DIFFUSION * (1.0 - min(albedo, 0.999)));
}

// The share of sunlight that placed clouds leave to a point, counting what they scatter on in its
// direction. Only those count that lie beyond `own`, a distance toward the sun.
float placed_shadow(vec3 point, float own, float spread) {
    vec4 map = textureLod(shadow_map, shadow_coordinates(((point - shadow_centre) * shadow_axes).xy, shadow_core), 0.0);
    vec3 mean = map.rgb / max(map.a, 1e-6);
    // Chebyshev's bound is exact where the point's own cloud and one other share the texel.
    float ahead = max(mean.x - own, 0.0), variance = spread * max(mean.y - mean.x * mean.x, 0.0) + 4e3;
    return 1.0 - map.a * (1.0 - 0.3 * mean.z) * ahead * ahead / (ahead * ahead + variance);
}

float layer_albedo(int layer, vec2 position, float blur) {
    return textureLod(layer_map, shadow_coordinates(position - layer_map_place.xy, layer_map_place.zz), blur)[layer];
}

// The share of each layer that lies above an altitude, without the layer `own`.
vec4 layers_above(float altitude, int own) {
    return clamp((layer_roofs - altitude) / (layer_roofs - layer_bases), 0.0, 1.0) * vec4(notEqual(ivec4(0, 1, 2, 3), ivec4(own)));
}

// The shares of sunlight that pass the layers as a beam, and at all. `blur` is a level of the map.
vec2 layer_shadow(vec3 point, int own, float blur) {
    if (!LAYERED) return vec2(1.0);
    vec4 above = layers_above(point.z, own);
    float depth = 0.0;
    int k = 0;
    do {
        float rise = max(mix(layer_bases[k], layer_tops[k], 0.35) - point.z, 0.0);
        float albedo = layer_albedo(k, point.xy + sun.xy * rise / max(sun.z, LOWEST_SUN), blur);
        depth += above[k] * slab_depth(albedo);
    } while (++k < layer_count);
    return vec2(beam_through(depth), 1.0 / (1.0 + DIFFUSION * depth));
}

// What the layers make of the sky's light at a point, as a factor: they hide it, and add sunlight of their own.
vec3 layer_skylight(vec3 point, int own) {
    const float BLUR = 4.5;
    if (!LAYERED) return vec3(1.0);
    vec4 above = layers_above(point.z, own);
    float passed = 1.0, beam = 1.0;
    int k = 0;
    do {
        float albedo = above[k] * layer_albedo(k, point.xy, BLUR);
        passed *= 1.0 - albedo;
        float typical = max(albedo, layer_albedos[k]);
        beam *= 1.0 - albedo / typical * (1.0 - beam_through(slab_depth(typical)));
    } while (++k < layer_count);
    return passed + (passed - beam) * max(sun.z, 0.0) * sunlight(point.z + 1500.0) / max(skylight(point.z), 1e-12);
}

// The same two for the ground.
float cloud_shadow(vec3 point) {
    return placed_shadow(point, dot(point - shadow_centre, sun) - 100.0, 0.0) * layer_shadow(point, -1, 0.0).x;
}

vec3 cloud_skylight(vec3 point) {
    return layer_skylight(point, -1);
}

#endif
