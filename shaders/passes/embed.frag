// A finished picture with its first texel at `corner`, and the ground's depth as a perspective projection gives it.
#include "view/ray.glsl"

uniform sampler2D picture;
uniform sampler2D ranges;
uniform ivec2 corner;
uniform vec3 forward;
uniform vec2 clip;  // near and far
out vec4 colour;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy) - corner;
    float ahead = texelFetch(ranges, pixel, 0).r * dot(pixel_ray(vec2(pixel) + 0.5), forward);
    colour = texelFetch(picture, pixel, 0);
    gl_FragDepth = ahead >= clip.y ? 1.0 : clip.y * (1.0 - clip.x / max(ahead, clip.x)) / (clip.y - clip.x);
}
