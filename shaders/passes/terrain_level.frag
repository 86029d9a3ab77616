// One level of the terrain's cache, from the field itself.
#include "field"
#include "terrain/levels.glsl"

uniform float level;
uniform float field_lift;  // the field's level above the scene's origin
layout(location = 0) out vec2 height;
layout(location = 1) out vec2 slope;

void main() {
    float footprint = 0.55 * level_blur(gl_FragCoord.xy / terrain_levels.w, level);
    vec4 here = field(vec4(level_position(gl_FragCoord.xy, level), 0.0, footprint));
    height = vec2(here.x + field_lift, 0.0);
    slope = here.yz;
}
