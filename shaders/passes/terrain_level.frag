// One level of the terrain's cache, from the field itself.
#include "field"
#include "terrain/levels.glsl"

uniform float level;
uniform float field_lift;  // the field's level above the scene's origin
out float height;

void main() {
    vec2 edge = abs(gl_FragCoord.xy / terrain_levels.w * 2.0 - 1.0);
    // Toward its rim a level is as blurred as the next, so that no step shows between them.
    float footprint = level_texel(level + smoothstep(0.6, 0.97, max(edge.x, edge.y)));
    height = field(vec4(level_position(gl_FragCoord.xy, level), 0.0, 0.7 * footprint)).x + field_lift;
}
