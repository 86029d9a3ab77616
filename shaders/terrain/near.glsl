#ifndef PROC_TERRAIN_NEAR
#define PROC_TERRAIN_NEAR

// Finer levels around the camera, each 3 times as wide as the last. They hold what the cache lacks,
// as (height, slope), and wrap at their edges.
uniform sampler2DArray terrain_near;
uniform vec4 near_levels;  // the first's texel and its reach, the first in use, one past the last in use

const float NEAR_LOG_RATIO = 1.5849625;

float near_reach() {
    return near_levels.w > 0.0 ? near_levels.y * exp2((near_levels.w - 1.0) * NEAR_LOG_RATIO) : 0.0;
}

float near_level(float range) {
    return max(log2(range / near_levels.y + 1e-9) / NEAR_LOG_RATIO + 1.0, near_levels.z);
}

float near_width(float layer) {
    return near_levels.x * float(textureSize(terrain_near, 0).x) * exp2(layer * NEAR_LOG_RATIO);
}

vec3 near_layer(vec2 position, float layer) {
    return layer < near_levels.w ? textureLod(terrain_near, vec3(position / near_width(layer), layer), 0.0).xyz : vec3(0.0);
}

// The height alone, from one level.
float near_height(vec2 position, float range) {
    float level = near_level(range);
    return near_layer(position, floor(level)).x * smoothstep(0.0, 0.5, near_levels.w - level);
}

// At `range` from the camera.
vec3 near_detail(vec2 position, float range) {
    float level = near_level(range), layer = floor(level);
    return mix(near_layer(position, layer), near_layer(position, layer + 1.0), smoothstep(0.5, 1.0, level - layer));
}

#endif
