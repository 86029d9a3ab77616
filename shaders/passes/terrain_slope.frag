// The slope under each pixel from the field itself, so that relief is as fine as the pixels.
#include "field"
#include "terrain/march.glsl"
#include "view/only_if.glsl"

uniform sampler2D ranges;
out vec4 slope_and_range;

void main() {
    float range = texelFetch(ranges, ivec2(gl_FragCoord.xy), 0).r;
    slope_and_range = vec4(0.0, 0.0, range, 0.0);
    ONLY_IF(range < NO_HIT) {
        vec3 point = ray_point(pixel_ray(gl_FragCoord.xy + jitter), range);
        slope_and_range.xy = field(vec4(point.xy, 0.0, range * pixel_angle)).yz;
    }
}
