// Adds the rain under a layer to the clouds so far.
#include "clouds/layer.glsl"
#include "clouds/merging.glsl"

uniform sampler2D ranges;
uniform float layer_rain;  // extinction per metre in a downpour
uniform int layer_steps;
uniform bool landless;

vec3 direction;
float dither, stride, strength;
vec2 sunlit = vec2(0.0);  // the weighted sum of the share of the beam that reaches the rain, and its weight

// Rain falls aslant.
vec2 source_of(vec3 point) {
    return point.xy + vec2(0.2, 0.08) * (layer_body.x - point.z);
}

vec2 cloud_step_at(inout float range, float end, int steps) {
    float length_ = stride * (1.0 + 2.0 * float(steps));
    vec3 point = ray_point(direction, range + dither * length_);
    // It falls from the thickest parts, which in a sparse layer are not as thick.
    vec2 thick = max(min(layer_mix.z, 3.0) + vec2(0.4, 2.4), vec2(0.3, 1.4));
    float wet = smoothstep(thick.x, thick.y, layer_column(source_of(point)).cloudiness);
    wet *= 1.0 - smoothstep(layer_limits.x, layer_body.x, point.z);
    // A beam that is narrower than the steps would show as grain.
    sunlit += wet * length_ * vec2(layer_shadow(point, -1, 3.0).x, 1.0);
    return vec2(strength * wet, length_);
}

vec3 cloud_light_at(float range, float opacity) {
    return vec3(0.012 * sunlit.x / max(sunlit.y, 1e-9), 0.5, 0.5);
}

void main() {
    const float FARTHEST = 20e3;
    const float CURTAIN = 6e3;  // the range at which the streaks are taken: steps are far too long for them
    float split = begin_merging(), end = min(texelFetch(ranges, ivec2(gl_FragCoord.xy), 0).r, colour.a > 0.0 ? FARTHEST : split);
    direction = pixel_ray(gl_FragCoord.xy + jitter);
    dither = ray_dither(gl_FragCoord.xy);
    vec2 span = clamp(span_below(direction, layer_body.x), 0.0, min(end, FARTHEST));
    float floor_ = span_below(direction, 0.0).x;
    if (landless && floor_ > 0.0) span.y = min(span.y, floor_);
    if (span.x >= span.y) return;

    vec3 curtain = eye + direction * CURTAIN;
    float streaks = cloud_tile(vec3(source_of(curtain), 0.05 * curtain.z) / cloud_form.y + cloud_churn[0]).y;
    strength = layer_rain * (1.0 + 1.3 * streaks * smoothstep(0.0, CURTAIN, span.y));
    int steps = int(min(1.5 + (span.y - span.x) / layer_swell.z, clamp(0.4 * float(layer_steps) - 6.0, 6.0, 18.0)));
    stride = (span.y - span.x) / float(steps * steps);
    Marched ray = cloud_march(span, split, 1e30, steps);
    if (is_empty(ray) && !counting) return;
    merge(ray, direction, RAIN);
}
