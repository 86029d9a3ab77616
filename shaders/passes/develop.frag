// Radiance to display colour, stretched to the target and dithered against banding.
#include "noise/hash.glsl"
#include "view/tone.glsl"

uniform sampler2D picture;
uniform vec2 size;
uniform vec3 exposure;
out vec4 colour;

void main() {
    // The dither repeats, so tiles that start at multiples of 64 need not say where they are.
    uint bits = hash_cell(ivec3(ivec2(gl_FragCoord.xy) & 63, 0), 1);
    float dither = (float(bits & 255u) - float(bits >> 24)) / (255.0 * 255.0);
    colour = vec4(tone_curve(exposure * textureLod(picture, gl_FragCoord.xy / size, 0.0).rgb) + 0.7 * dither, 1.0);
}
