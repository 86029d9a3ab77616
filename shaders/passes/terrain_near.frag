// One level around the camera: the field's height and slope, less those of the cache.
#include "field"
#include "terrain/levels.glsl"

uniform sampler2DArray terrain_relief;
uniform vec2 corner;  // the first texel of the window
uniform float texel;
uniform float side;
uniform float field_lift;
out vec4 detail;

void main() {
    vec2 position = (corner + floor(mod(gl_FragCoord.xy - corner, side)) + 0.5) * texel;
    vec3 at = level_coordinates(position, 0.0);
    vec3 cached = vec3(terrain_height(position) - field_lift, textureLod(terrain_relief, at, 0.0).xy);
    float finer = smoothstep(1.5, 2.5, level_blur(at.xy, at.z) / texel);
    detail = vec4(finer * clamp(field(vec4(position, 0.0, 0.6 * texel)).xyz - cached, -6e4, 6e4), 0.0);
}
