// One level around the camera: the field's height and slope, less those of the cache.
#include "terrain/levels.glsl"

uniform sampler2DArray terrain_relief;
uniform sampler2D sampled;
uniform vec2 corner;  // the first texel of the window
uniform float texel;
uniform float side;
out vec4 detail;

void main() {
    vec2 position = (corner + floor(mod(gl_FragCoord.xy - corner, side)) + 0.5) * texel;
    vec3 at = level_coordinates(position, 0.0);
    vec3 cached = vec3(terrain_height(position), textureLod(terrain_relief, at, 0.0).xy);
    float finer = smoothstep(1.5, 2.5, level_blur(at.xy, at.z) / texel);
    detail = vec4(finer * clamp(texelFetch(sampled, ivec2(gl_FragCoord.xy), 0).xyz - cached, -6e4, 6e4), 0.0);
}
