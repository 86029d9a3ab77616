// Adds a layer to the clouds so far.
#include "clouds/layer.glsl"
#include "clouds/lighting.glsl"
#include "clouds/merging.glsl"

uniform sampler2D ranges;
uniform sampler2D layer_starts;
uniform int block;
uniform int layer;
uniform float cloud_step;  // in optical depth
uniform int layer_steps;
uniform float layer_leak;  // the share of diffuse light that leaves by the sides, for each metre down

vec3 direction;
float dither, phase, closing, thinnest, longest;

float shortest_at(float range) {
    return min(max(thinnest, cloud_step * range * (0.002 + 1.2e-7 * range)), longest);
}

vec2 cloud_step_at(inout float range, float end, int steps) {
    vec3 point, shape;
    float shortest, leap = 0.0;
    do {
        range += leap;
        point = ray_point(direction, range);
        vec2 depths = layer_depths(layer_column(point.xy), point.z);
        shape = layer_billowed(point, depths);
        float clearance = layer_clearance(depths, shape);
        shortest = shortest_at(range);
        // Leaps are whole steps, so that samples keep their random phase and a thin cloud its optical depth.
        float least = floor(1.0 + 0.15 * float(cloud_steps));
        if (clearance > 0.0) {
            leap = leap < 0.0 ? 0.0 : shortest * (floor(clearance / (closing * shortest)) + least - phase);
            phase = 0.0;
        } else {  // the distance is an estimate, so a leap may overshoot
            leap = -shortest * floor(max(min(-1.5 * clearance - cloud_relief(shape.y), leap - 0.5 * shortest), 0.0) / shortest);
        }
    } while (leap != 0.0 && range + leap < end && ++cloud_steps < 300);
    range += leap;
    float depth = shape.x + cloud_fine_depth(point, shape.y, range * cloud_blur);
    float spent = float(steps) / float(layer_steps), stride = min(shortest * (1.0 + 1.5 * shape.y), longest) + 9.0 * spent * spent * shortest;
    stride = max(stride, min(-0.6 * depth, cloud_relief(shape.y)));
    stride *= 1.0 - phase;
    phase = 0.0;
    return vec2(cloud_extinction(depth, shape.y), stride);
}

vec3 cloud_light_at(float range, float opacity) {
    vec3 point = ray_point(direction, range);
    Column column = layer_column(point.xy);
    vec3 shape = layer_billowed(point, layer_depths(column, point.z));

    // Toward the sun: one step with the fine billows, and four that grow until they leave the layer.
    float along = 0.7 * cloud_form.y, through = min((layer_limits.y - point.z) / max(sun.z, 0.01), 9.0 * layer_swell.z);
    float growth = max(pow(max(through, 0.0) / along, 0.25), 1.3);
    vec3 near = point + sun * along * (0.35 + 0.3 * dither), there = layer_shape(near);
    float fine_near = cloud_fine_depth(near, there.y, range * cloud_blur);
    float sunward = along * cloud_mean_extinction(there.x + fine_near, there.y, 0.5 * along);
    for (int k = 0; k < 4; k++) {
        float stride = along * (growth - 1.0);
        sunward += layer_stretch(point + sun * (along + 0.5 * stride), stride, 0.5 * stride);  // too long to dither
        along += stride;
    }

    // Diffuse light is that in a level slab as thick as this column, less what leaks.
    vec2 heights = column.heights + vec2(-0.5, 0.5) * layer_swell.xy * shape.z;
    float above = DIFFUSION * cloud_form.x * max(heights.y - point.z, 0.0) * sqrt(column.slants.y);
    float whole = DIFFUSION * cloud_form.x * max(heights.y - heights.x + 2.0 * cloud_form.z, cloud_form.z);
    float passed = exp(-layer_leak * max(heights.y - point.z, 0.0)) / (1.0 + above), gathered = whole / (0.8 + whole);
    // An underside gets light from the side too, most where it faces the open sky toward the sun.
    vec3 aside = vec3(sun.xy * inversesqrt(dot(sun.xy, sun.xy) + 0.05), -0.45) * 0.22 * layer_swell.z;
    float facing = smoothstep(-1.0, 1.0, (shape.x - layer_shape(point + aside).x) / (0.2 * layer_swell.z) - 0.35);
    // Its hollows are brighter than the lumps that hang from it.
    float fine = cloud_fine_depth(point, shape.y, range * cloud_blur) / cloud_form.z;
    float relief = exp(-0.45 * shape.z - 0.3 * fine + 0.22 * clamp(fine - fine_near / cloud_form.z, -2.0, 2.0));
    passed *= mix(1.0, (0.45 + 1.5 * facing) * relief, (1.0 - passed) * (1.0 - passed));
    // Near the top, the light has not yet spread into the shade of a billow.
    float shade = mix(1.0, 0.3 + 0.8 / (1.0 + 0.12 * sunward), min(passed, 1.0));
    float glow = gathered * (0.2 * max(sun.z, 0.0) * passed * shade + 0.1 / (1.0 + 0.12 * sunward) * exp(-0.02 * sunward));

    float cosine = dot(direction, sun), sky = mix(0.6, 0.95 * passed, gathered);
    // In shade, the sky alone shows a top's form: tips see more of it, and it is brightest on the sun's side.
    float form = mix(1.0, (0.8 + 0.5 / (1.0 + 0.12 * sunward)) * inversesqrt(relief), passed * gathered);
    return vec3(layer_scattered_light(cosine, sunward, glow), sky * form, (1.0 - min(sky, 1.0)) * (0.6 + 0.8 * facing) * sqrt(relief));
}

void main() {
    float split = begin_merging(), end = min(texelFetch(ranges, ivec2(gl_FragCoord.xy), 0).r, colour.a > 0.0 ? LAYER_REACH : split);
    direction = pixel_ray(gl_FragCoord.xy + jitter);
    dither = phase = ray_dither(gl_FragCoord.xy);
    vec2 span = span_below(direction, layer_limits.y), under = span_below(direction, layer_limits.x);
    span.x = max(span.x, 0.0);
    if (under.x <= span.x && span.x < under.y) span.x = direction.z < horizon_rise(eye.z) ? LAYER_REACH : under.y;
    else if (under.x > span.x) span.y = min(span.y, under.x);
    longest = 0.1 * cloud_step * (span.y - span.x);
    span.y = min(span.y + 1.5 * longest, end);  // the last step is whole, which makes up for the first
    float gap = 0.15 * layer_swell.z + 0.01 * span.x;
    span.x = max(span.x, texelFetch(layer_starts, ivec2(gl_FragCoord.xy) / block, 0).r);
    if (span.x >= span.y) return;

    thinnest = cloud_step * min(1.0 / cloud_form.x, 0.2 * (layer_limits.y - layer_limits.x));
    closing = layer_closing(direction);
    Marched ray = cloud_march(span, split, gap, layer_steps);
    if (is_empty(ray) && !counting) return;
    merge(ray, direction, layer);
}
