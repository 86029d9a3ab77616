// A map of values from 0 to 1, laid over the ground in false colour, in bands of a tenth.
#include "view/ray.glsl"

uniform sampler2D ranges;
uniform vec2 size;       // of the picture
uniform sampler2D sheet; // its outer texels' centres lie on the box
uniform vec4 sheet_box;  // the low corner, and the span
uniform vec3 ramp[5];
out vec4 colour;

void main() {
    float range = texelFetch(ranges, ivec2(gl_FragCoord.xy / size * vec2(textureSize(ranges, 0))), 0).r;
    vec2 at = (ray_point(pixel_ray(gl_FragCoord.xy), min(range, 1e7)).xy - sheet_box.xy) / sheet_box.zw;
    vec2 texels = vec2(textureSize(sheet, 0));
    float value = clamp(textureLod(sheet, (at * (texels - 1.0) + 0.5) / texels, 0.0).r, 0.0, 1.0);
    int below = min(int(4.0 * value), 3);
    float band = 0.93 + 0.07 * step(0.5, fract(5.0 * value + 0.25));
    bool inside = range < 1e7 && at == clamp(at, 0.0, 1.0);
    colour = vec4(band * mix(ramp[below], ramp[below + 1], 4.0 * value - float(below)), inside ? 0.72 : 0.0);
}
