// The slope of each texel of a level, the share of the sky that it sees, and how hollow it lies.
#include "terrain/levels.glsl"

uniform float level;
uniform sampler2D sampled;  // the field's height and slope
out vec4 relief;

float height_at(vec2 position) {
    return textureLod(terrain_heights, level_coordinates(position, level), 0.0).r;
}

void main() {
    const int SPOKES = 6, RINGS = 3;
    vec2 position = level_position(gl_FragCoord.xy, level), edge = abs(gl_FragCoord.xy / terrain_levels.w * 2.0 - 1.0);
    float texel = level_texel(level), here = height_at(position);
    vec2 x = vec2(texel, 0.0), y = x.yx;
    vec2 slope = vec2(height_at(position + x) - height_at(position - x), height_at(position + y) - height_at(position - y)) / (2.0 * texel);
    // The field's own slope is sharper, but alone it would alias where the data are finer than a texel.
    slope = clamp(mix(slope, texelFetch(sampled, ivec2(gl_FragCoord.xy), 0).yz, 0.7), -100.0, 100.0);

    float reach = 2.5 * level_texel(0.6 * (level + smoothstep(0.6, 0.97, max(edge.x, edge.y))));
    float hidden = 0.0, hollow = 0.0;
    for (int spoke = 0; spoke < SPOKES; spoke++) {
        float highest = 0.0, range = reach;
        for (int ring = 0; ring < RINGS; ring++) {
            float turn = 6.2831853 * (float(spoke) + 0.37 * float(ring)) / float(SPOKES);
            float rise = (height_at(position + range * vec2(cos(turn), sin(turn))) - here) / range;
            highest = max(highest, rise);
            hollow += rise * (ring == RINGS - 1 ? 0.5 : 1.0);
            range *= 3.5;
        }
        hidden += highest * highest / (1.0 + highest * highest);
    }
    relief = vec4(slope, 1.0 - hidden / float(SPOKES), clamp(3.0 * hollow / float(SPOKES), -1.0, 1.0));
}
