// Adds the rain under a layer to the clouds so far.
#include "clouds/layer.glsl"
#include "clouds/merging.glsl"

uniform sampler2D ranges;
uniform float layer_rain;  // extinction per metre in a downpour
uniform int layer_steps;

vec3 direction;
float dither, first, stride;

vec2 cloud_step_at(inout float range, float end, int steps) {
    float length_ = stride * (0.25 + 6.0 * float(steps) / float(layer_steps));
    vec3 point = ray_point(direction, range + dither * length_);
    vec2 source = point.xy + vec2(0.2, 0.08) * (layer_body.x - point.z);  // it falls aslant
    float streaks = cloud_tile(vec3(source / cloud_form.y, point.z / layer_swell.z * 0.1) + cloud_churn[0]).y;
    float wet = smoothstep(1.9, 3.0, layer_column(source).cloudiness + 1.6 * streaks);
    return vec2(layer_rain * wet * (1.0 - smoothstep(layer_limits.x, layer_body.x, point.z)), length_);
}

vec3 cloud_light_at(float range) {
    return vec3(0.05, 0.5, 0.5);
}

void main() {
    const float FARTHEST = 40e3;
    float split = begin_merging(), end = min(texelFetch(ranges, ivec2(gl_FragCoord.xy), 0).r, colour.a > 0.0 ? FARTHEST : split);
    direction = pixel_ray(gl_FragCoord.xy + jitter);
    dither = ray_dither(gl_FragCoord.xy);
    vec2 span = clamp(span_below(direction, layer_body.x), 0.0, min(end, FARTHEST));
    if (span.x >= span.y) return;
    stride = (span.y - span.x) * 4.0 / (float(layer_steps) * 0.95);
    Marched ray = cloud_march(span, split, 1e30, layer_steps / 4);
    if (is_empty(ray) && !counting) return;
    merge(ray, direction, -1);
}
