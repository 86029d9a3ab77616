// One copy of a bank of cloud: its light, and in alpha the share of what lies behind that shows.
#include "clouds/lighting.glsl"
#include "clouds/march.glsl"
#include "clouds/volume.glsl"

uniform sampler2D ranges;
uniform sampler3D cloud_glow;  // (radiance of diffusing sunlight, the share of sky in the light from all round, beam)
uniform vec4 placement;        // the box's low corner, and the scale of this copy
uniform float cloud_drop;      // by which the Earth's curve lowers it
uniform float cloud_step;      // in optical depth
layout(location = 0) out vec4 colour;
layout(location = 1) out vec4 nearness;

vec3 from, direction;
float dither, shortest;

vec2 cloud_step_at(inout float range, float end, int steps) {
    vec4 voxel;
    float leap = 0.0;
    do {
        range += leap;
        voxel = cloud_voxel(from + direction * range);
        float inside = voxel.x + cloud_relief(voxel.w);
        // The distance is an estimate, so a leap may overshoot.
        leap = leap > 0.0 && voxel.x > shortest ? -min(inside, 0.9 * leap) : inside < -shortest ? (0.2 + dither) * shortest - 0.8 * inside : 0.0;
    } while (leap != 0.0 && range + leap < end && ++cloud_steps < 400);
    if (leap > 0.0) range += leap;
    float depth = voxel.x + cloud_fine_depth(from + direction * range, voxel.w, range * cloud_blur);
    float stride = max(shortest * (1.0 + 1.5 * voxel.w + 0.02 * float(steps)), -0.5 * depth);
    return vec2(voxel.z * cloud_extinction(depth, voxel.w), stride * (steps == 0 ? 0.1 + dither : 1.0));
}

vec3 cloud_light_at(float range, float opacity) {
    // The cache knows no fine billows, so the first stretch toward the sun is sampled with them.
    vec3 point = from + direction * range;
    float reach = 0.8 * cloud_form.y;
    vec4 here = cloud_voxel(point), beyond = cloud_voxel(point + sun * reach);
    float sunward = beyond.y, bulge = 0.0, facing = 0.0;
    for (int k = 0; k < 2; k++) {
        float along = k == 0 ? 0.08 + 0.14 * dither : 0.5 + 0.3 * dither, stride = reach * (k == 0 ? 0.3 : 0.7);
        float fine = cloud_fine_depth(point + sun * reach * along, here.w, range * cloud_blur), depth = mix(here.x, beyond.x, along) + fine;
        float height = clamp(fine / max(cloud_relief(here.w), 1e-9), -1.0, 1.0);
        if (k == 0) bulge = height;
        facing = bulge - height;
        sunward += here.z * stride * mix(cloud_extinction(depth, here.w), cloud_mean_extinction(depth, here.w, 0.6 * stride), 0.5);
    }
    // Diffuse light leaves from about one transport length inside.
    vec3 glow = textureLod(cloud_glow, (point + direction * min(GLOW_DEPTH / cloud_form.x, GLOW_DEPTH * cloud_form.y)) / cloud_size, 0.0).rgb;
    // The solved light is too coarse for single billows. Their sunward sides get more of it, and their tops and tips more sky.
    glow.xz *= 1.0 + 0.6 * (exp(-0.2 * sunward) - exp(-0.2 * here.y)) + 0.3 * facing * exp(-0.06 * sunward);
    float upward = clamp((here.x - cloud_voxel(point + vec3(0.0, 0.0, reach)).x) / reach, -1.0, 1.0);
    float sky = glow.y * (1.0 + 0.45 * upward + 0.35 * bulge);
    return vec3(scattered_light(dot(direction, sun), sunward, opacity, glow.x, glow.z), sky, (1.0 - glow.y) * (1.0 - 0.3 * upward + 0.3 * bulge));
}

void main() {
    direction = pixel_ray(gl_FragCoord.xy + jitter);
    from = (eye - placement.xyz + vec3(0.0, 0.0, cloud_drop)) / placement.w;
    dither = ray_dither(gl_FragCoord.xy);
    vec2 span = cloud_span(from, direction);
    span.y = min(span.y, texelFetch(ranges, ivec2(gl_FragCoord.xy), 0).r / placement.w);
    if (span.x >= span.y) discard;
    shortest = max(cloud_step * min(1.0 / cloud_form.x, 0.5 * cloud_form.y), 0.7 * pixel_angle * span.x);

    Marched ray = cloud_march(span, 0.0, cloud_form.y, 250);
    if (is_empty(ray) && !counting) discard;
    float range = ray.range * placement.w, own = dot(placement.xyz + 0.5 * placement.w * cloud_size - shadow_centre, sun);
    colour = vec4((1.0 - ray.clear) * cloud_radiance(marched_light(ray), direction, range, own, -1), ray.clear);
    nearness = vec4((1.0 - ray.clear) / range, 0.0, 0.0, ray.clear);
    if (counting) colour = vec4(cloud_steps, 0.0, 0.0, 1.0);
}
