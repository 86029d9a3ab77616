#ifndef PROC_TERRAIN_SHADE
#define PROC_TERRAIN_SHADE

#include "terrain/levels.glsl"

// The heights over land or water below which the top of the sun is hidden, and its foot.
uniform sampler2DArray terrain_shade;

// The share of the sun that terrain leaves at `lift` over a position.
float terrain_sunlit(vec2 position, float lift) {
    vec3 at = level_coordinates(position, 0.0);
    vec2 sheets = textureLod(terrain_shade, at, 0.0).rg;
    float slack = 0.2 * level_texel(at.z);  // a slope at the edge of the light is left to its own shading
    return smoothstep(sheets.x - slack, max(sheets.x, sheets.y) + 0.5 * slack, lift + 0.4 * slack);
}

#endif
