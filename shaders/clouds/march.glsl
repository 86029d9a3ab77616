#ifndef PROC_CLOUDS_MARCH
#define PROC_CLOUDS_MARCH

#include "clouds/land_shadow.glsl"
#include "clouds/shadow.glsl"
#include "view/ray.glsl"

// The march through any cloud. Light costs far more than density, so it is taken only once for each run
// of steps, at the mean place where they scatter. A pass defines these two:

// Moves `range` on over empty air, and returns the extinction there and the length of the step from there.
vec2 cloud_step_at(inout float range, float end, int steps);
// The radiance there, for each unit of sunlight, of radiance from above and of radiance from below.
// The opacity is the whole ray's.
vec3 cloud_light_at(float range, float opacity);

uniform vec3 cloud_underlight;  // the share of sunlight that the ground sends back up
uniform float cloud_blur;       // radians: finer billows are left out
uniform bool cloud_halved;      // if so, a run ends once it has hidden half of what is behind
uniform bool counting;          // if so, red is the number of steps
int cloud_steps = 0;
const int RAIN = -2;  // in place of a layer's number: it has found the layers' shadows step by step

struct Marched {
    vec4 hidden;   // by each run
    vec4 moments;  // the same, times the mean range at which it scatters
    float range;   // that mean over all runs
    float clear;   // the share of what lies behind that shows
    float before;  // the same at the range `split`
};

// A run ends after `gap` metres of clear air.
Marched cloud_march(vec2 span, float split, float gap, int most_steps) {
    const float OPAQUE = 0.02;
    vec4 run = vec4(1.0, 0.0, 0.0, 0.0), hidden = vec4(0.0), moments = vec4(0.0);
    float range = span.x, clear = 1.0, before = 1.0, start = 1.0, latest = 1e30;
    int steps = 0;
    do {
        vec2 step_ = cloud_step_at(range, span.y, steps);
        bool ended = (cloud_halved && start > 0.5 && clear < 0.5 * start) || (range - latest > gap && clear < start - 0.06);
        if (ended && run.w == 0.0) {
            run = run.wxyz;
            start = clear;
        }
        float share = clear * (1.0 - exp(-step_.x * clamp(span.y - range, 0.0, step_.y)));
        hidden += share * run;
        moments += share * range * run;
        clear -= share;
        if (range < split) before = clear;
        range += step_.y;
        if (share > 0.004) latest = range;
    } while (++steps < most_steps && range < span.y && clear > OPAQUE);
    cloud_steps += steps;
    vec2 shown = vec2(clear, before) * smoothstep(OPAQUE, 4.0 * OPAQUE, vec2(clear, before));  // so no edge shows where rays stop
    return Marched(hidden, moments, max(dot(moments, vec4(1.0)) / max(1.0 - clear, 1e-6), 1e-3), shown.x, shown.y);
}

bool is_empty(Marched ray) {
    return ray.hidden.x < 2e-4;
}

// The mean of cloud_light_at over the runs.
vec3 marched_light(Marched ray) {
    vec4 sum = vec4(0.0), hidden = ray.hidden, ranges = ray.moments / max(hidden, 1e-9);
    do {
        sum += hidden.x * vec4(cloud_light_at(ranges.x, 1.0 - ray.clear), 1.0);
        hidden = vec4(hidden.yzw, 0.0);
        ranges = ranges.yzwx;
    } while (hidden.x > 0.01);
    return sum.rgb / max(sum.a, 1e-9);
}

// The radiance that reaches the eye from a cloud `range` away, if it were opaque. `own` is the distance of
// a placed cloud toward the sun, and `layer` the number of a layer: neither is shaded by its own map.
vec3 cloud_radiance(vec3 light, vec3 direction, float range, float own, int layer) {
    vec3 point = ray_point(direction, range), sky = skylight(point.z);
    float lit = placed_shadow(point, own, 1.0) * (layer == RAIN ? 1.0 : layer_shadow(point, layer, 0.0).x);
    lit *= land_shadow(point);
    vec3 above = sky * layer_skylight(point, layer);
    // From below come the ground and the haze over it, under all the layers.
    vec3 floor_ = vec3(point.xy, 0.0), dull = layer_skylight(floor_, -1);
    vec3 below = cloud_underlight * (sunlight(0.0) * max(sun.z, 0.0) * min(dull.b, 1.0) + 3.0 * sky * dull);
    return through_haze(sunlight(point.z) * lit * light.x + (above * light.y + below * light.z) / 3.14159265, direction, range);
}

#endif
