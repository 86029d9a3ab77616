#ifndef PROC_TERRAIN_SITE
#define PROC_TERRAIN_SITE

#include "terrain/levels.glsl"

uniform sampler2DArray terrain_relief;
uniform sampler2DArray terrain_drainage;

// What the cache knows of a place.
struct Site {
    vec3 point;
    vec2 slope;
    float open;    // the share of the sky that it sees
    float hollow;  // above zero in valleys and gullies, and below it on ridges
    float wet;     // the logarithm of its catchment: 0 on a crest, 1 in a great river
    float talus;   // 0 to 1, by the cliffs above it
    float forest;  // how dense, 0 to 1
    float wood_away;
};

Site site_at(vec2 position, float finest) {
    vec3 at = level_coordinates(position, finest);
    vec2 ground = textureLod(terrain_heights, at, 0.0).rg;
    vec4 relief = textureLod(terrain_relief, at, 0.0);
    // Each level has streams of its own, so toward the rim they give way to those of the next.
    vec3 outer = level_coordinates(position, min(at.z + 1.0, terrain_levels.z));
    float rim = smoothstep(0.44, 0.49, max(abs(at.x - 0.5), abs(at.y - 0.5)));
    vec2 drained = mix(textureLod(terrain_drainage, at, 0.0).rg, textureLod(terrain_drainage, outer, 0.0).rg, rim);
    return Site(vec3(position, ground.x), relief.xy, relief.z, relief.w, drained.x, drained.y, max(ground.y, 0.0), max(-ground.y, 0.0));
}

#endif
