#ifndef PROC_CLOUDS_MARCH
#define PROC_CLOUDS_MARCH

#include "clouds/land_shadow.glsl"
#include "clouds/shadow.glsl"
#include "view/only_if.glsl"
#include "view/ray.glsl"

// The march through any cloud. Light costs far more than density, so it is taken only once for each run
// of steps, at the mean place where they scatter. A pass defines these two:

// Moves `range` on over empty air, and returns the extinction there and the length of the step from there.
vec2 cloud_step_at(inout float range, float end, int steps);
// The radiance there, for each unit of sunlight, of radiance from above and of radiance from below.
vec3 cloud_light_at(float range);

uniform vec3 cloud_underlight;  // the share of sunlight that the ground sends back up
uniform bool counting;          // if so, red is the number of steps
int cloud_steps = 0;

struct Marched {
    vec3 light;    // the mean of cloud_light_at
    float range;   // at which it scatters
    float clear;   // the share of what lies behind that shows
    float before;  // the same at the range `split`
};

// A run ends once it has hidden half of what is behind, or after `gap` metres of clear air.
Marched cloud_march(vec2 span, float split, float gap, int most_steps) {
    const float OPAQUE = 0.02;
    const int RUNS = 4;
    Marched ray = Marched(vec3(0.0), 0.0, 1.0, 1.0);
    float range = span.x;
    int steps = 0;
    for (int run = 0; run < RUNS && range < span.y && ray.clear > OPAQUE && steps < most_steps; run++) {
        bool last = run == RUNS - 1;
        float enough = last || ray.clear < 0.5 ? OPAQUE : 0.5 * ray.clear, start = ray.clear, moment = 0.0, latest = 1e30;
        for (; steps < most_steps && range < span.y && ray.clear > enough; steps++) {
            vec2 step_ = cloud_step_at(range, span.y, steps);
            if (range >= span.y || (!last && range - latest > gap && ray.clear < start - 0.06)) break;
            float share = ray.clear * (1.0 - exp(-step_.x * min(step_.y, span.y - range)));
            moment += share * range;
            ray.clear -= share;
            if (range < split) ray.before = ray.clear;
            range += step_.y;
            if (share > 0.004) latest = range;
        }
        float hidden = start - ray.clear;
        ONLY_IF(hidden > 1e-4) ray.light += hidden * cloud_light_at(moment / hidden);
        ray.range += moment;
    }
    cloud_steps += steps;
    float hidden = max(1.0 - ray.clear, 1e-6);
    vec2 clear = max(vec2(ray.clear, ray.before) - OPAQUE, 0.0) / (1.0 - OPAQUE);
    return Marched(ray.light / hidden, max(ray.range / hidden, 1e-3), clear.x, clear.y);
}

// The radiance that reaches the eye from a cloud `range` away, if it were opaque. `own` is the distance of
// a placed cloud toward the sun, and `layer` the number of a layer: neither is shaded by its own map.
vec3 cloud_radiance(vec3 light, vec3 direction, float range, float own, int layer) {
    vec3 point = ray_point(direction, range), sky = skylight(point.z);
    float lit = placed_shadow(point, own, 1.0) * layer_shadow(point, layer).x;
    lit *= land_shadow(point, range * pixel_angle, other_dither(gl_FragCoord.xy));
    vec3 above = sky * layer_skylight(point, layer);
    // From below come the ground and the haze over it, under all the layers.
    vec3 floor_ = vec3(point.xy, 0.0), dull = layer_skylight(floor_, -1);
    vec3 below = cloud_underlight * (sunlight(0.0) * max(sun.z, 0.0) * min(dull.b, 1.0) + 3.0 * sky * dull);
    return through_haze(sunlight(point.z) * lit * light.x + (above * light.y + below * light.z) / 3.14159265, direction, range);
}

#endif
