#ifndef PROC_TERRAIN_PATTERNS
#define PROC_TERRAIN_PATTERNS

// Repeating tiles of (height, its gradient, a tone), each with a mean of 0 and a deviation of 1.
// Their mipmaps are layers of their own, which llvmpipe reads three times as fast.
uniform sampler2DArray ground_patterns;

const float SOFT = 0.0, CRAGS = 1.0, WAVES = 2.0, STONES = 3.0;
const float PATTERN_SIDE = 512.0, PATTERN_LEVELS = 8.0;
const mat2 TURN = mat2(0.8, 0.6, -0.6, 0.8);  // keeps one use of a tile from lining up with another

// A tile laid `width` metres wide, and blurred to the footprint.
vec4 pattern(float tile, vec2 position, float width, float footprint) {
    // The exponent of a float is the level, and without its fraction the float is that level's texel.
    int blur = floatBitsToInt(clamp(footprint * (1.4 * PATTERN_SIDE / width), 1.0, exp2(PATTERN_LEVELS - 1.0))) >> 23;
    vec3 at = vec3(fract(position * (1.0 / width)) * intBitsToFloat((254 - blur) << 23), tile * PATTERN_LEVELS + float(blur - 127));
    return 6.4 * (textureLod(ground_patterns, at, 0.0) - 128.0 / 255.0);
}

// A footprint that is a little more or less, so that over a pixel's samples the levels blend.
float dithered_footprint(float footprint, float dither) {
    return footprint * (0.72 + 0.62 * dither);
}

// Four numbers in [0, 1) from the bytes of a hash.
vec4 hash_shares(uint word) {
    return (vec4(ivec4(uvec4(word, word >> 8, word >> 16, word >> 24) & 255u)) + 0.5) / 256.0;
}

#endif
