#ifndef PROC_TERRAIN_PATTERNS
#define PROC_TERRAIN_PATTERNS

// Repeating tiles of (height, its gradient, a tone), each with a mean of 0 and a deviation of 1.
uniform sampler2DArray ground_patterns;

const float SOFT = 0.0, CRAGS = 1.0, WAVES = 2.0, STONES = 3.0;
const float PATTERN_SIDE = 512.0;
const mat2 TURN = mat2(0.8, 0.6, -0.6, 0.8);  // keeps one use of a tile from lining up with another

// A tile laid `width` metres wide, and blurred to the footprint.
vec4 pattern(float tile, vec2 position, float width, float footprint) {
    float blur = log2(max(footprint * PATTERN_SIDE / width, 1.0));
    return 6.4 * (textureLod(ground_patterns, vec3(position / width, tile), blur) - 128.0 / 255.0);
}

// Four numbers in [0, 1) from the bytes of a hash.
vec4 hash_shares(uint word) {
    return (vec4(ivec4(uvec4(word, word >> 8, word >> 16, word >> 24) & 255u)) + 0.5) / 256.0;
}

#endif
