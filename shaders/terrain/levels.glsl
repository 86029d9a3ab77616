#ifndef PROC_TERRAIN_LEVELS
#define PROC_TERRAIN_LEVELS

// Terrain cached in square levels around the origin, each wider and coarser than the last.
uniform sampler2DArray terrain_heights;
uniform vec4 terrain_levels;  // half the first's width, log2 of the ratio, the last level, texels a side
uniform vec4 terrain_limits;  // the water level, the greatest height, the steepest slope, the reach

// The finest level that holds a position, as (texture coordinates, level).
vec3 level_coordinates(vec2 position, float finest) {
    float reach = 1.01 * max(abs(position.x), abs(position.y)) / terrain_levels.x;
    float level = clamp(ceil(log2(reach + 1e-9) / terrain_levels.y), finest, terrain_levels.z);
    return vec3(0.5 + position * (0.5 / terrain_levels.x) * exp2(-level * terrain_levels.y), level);
}

float level_texel(float level) {
    return 2.0 * terrain_levels.x * exp2(level * terrain_levels.y) / terrain_levels.w;
}

// Toward its rim a level is as blurred as the next, so that no step shows between them.
float level_blur(vec2 coordinates, float level) {
    vec2 edge = abs(2.0 * coordinates - 1.0);
    return level_texel(min(level + smoothstep(0.6, 0.97, max(edge.x, edge.y)), terrain_levels.z));
}

// The position of a pixel of the level that is being filled.
vec2 level_position(vec2 pixel, float level) {
    return (pixel - 0.5 * terrain_levels.w) * level_texel(level);
}

float terrain_height(vec2 position) {
    return textureLod(terrain_heights, level_coordinates(position, 0.0), 0.0).r;
}

#endif
