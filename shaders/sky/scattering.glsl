#ifndef PROC_SKY_SCATTERING
#define PROC_SKY_SCATTERING

#include "sky/phase.glsl"
#include "sky/tables.glsl"

// Light that the air scatters into a ray, for a sun of unit irradiance (Hillaire 2020).
struct Scattered {
    vec3 radiance;
    vec3 optical_depth;
    vec3 recycled;  // the radiance if the air were lit evenly from all sides, with unit radiance
};

// `multiple` holds the radiance of light that has been scattered before; `ordinal` is 1 to add it,
// and 0 for the first scattering alone, spread evenly, from which that table is made.
Scattered scatter(sampler2D transmittance, sampler2D multiple, float ordinal, float haze, float altitude,
                  vec3 direction, vec3 sun, float range, int steps) {
    float facing = dot(direction, sun);
    vec2 phase = mix(vec2(0.25 / PI), vec2(rayleigh_phase(facing), aerosol_phase(facing)), ordinal);
    Scattered sum = Scattered(vec3(0.0), vec3(0.0), vec3(0.0));
    float start = 0.0;
    for (int k = 1; k <= steps; k++) {
        // Short steps where the air is densest: first on the way up, last on the way down.
        float share = float(k) / float(steps);
        float end = range * (direction.z < horizon_rise(altitude) ? share * (2.0 - share) : share * share);
        float middle = 0.5 * (start + end), here = altitude_along(altitude, direction.z, middle);
        float sun_rise = ((EARTH_RADIUS + altitude) * sun.z + middle * facing) / (EARTH_RADIUS + here);
        Air air = air_at(here, haze);
        vec3 source = sun_transmittance(transmittance, here, sun_rise) * (air.rayleigh * phase.x + air.aerosol * phase.y);
        vec2 at = vec2(0.5 + 0.5 * sun_rise, sqrt(max(here, 0.0) / AIR_TOP));
        source += ordinal * table_lookup(multiple, at).rgb * (air.rayleigh + air.aerosol);
        vec3 depth = air.extinction * (end - start);
        vec3 kept = mix((1.0 - exp(-depth)) / max(depth, 1e-3), 1.0 - 0.5 * depth, step(depth, vec3(1e-3)));
        vec3 weight = exp(-sum.optical_depth) * kept * (end - start);
        sum.radiance += weight * source;
        sum.recycled += weight * (air.rayleigh + air.aerosol);
        sum.optical_depth += depth;
        start = end;
    }
    return sum;
}

// The same along a whole ray, with the plain ground that it may end on.
Scattered scatter_to_end(sampler2D transmittance, sampler2D multiple, float ordinal, float haze, float altitude,
                         vec3 direction, vec3 sun, int steps) {
    float range = range_in_air(altitude, direction.z);
    Scattered sum = scatter(transmittance, multiple, ordinal, haze, altitude, direction, sun, range, steps);
    if (direction.z < horizon_rise(altitude)) {
        float sun_rise = ((EARTH_RADIUS + altitude) * sun.z + range * dot(direction, sun)) / EARTH_RADIUS;
        vec3 irradiance = sun_transmittance(transmittance, 0.0, sun_rise) * max(sun_rise, 0.0);
        sum.radiance += exp(-sum.optical_depth) * mix(PLANET_ALBEDO, EARTH_ALBEDO, ordinal) / PI * irradiance;
    }
    return sum;
}

// The k-th of `count` directions that cover the sphere evenly, from the zenith down.
vec3 spiral_direction(int k, int count) {
    float rise = 1.0 - (2.0 * float(k) + 1.0) / float(count), turn = 2.399963 * float(k);
    return vec3(vec2(cos(turn), sin(turn)) * sqrt(1.0 - rise * rise), rise);
}

#endif
