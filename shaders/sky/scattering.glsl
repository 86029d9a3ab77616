#ifndef PROC_SKY_SCATTERING
#define PROC_SKY_SCATTERING

#include "sky/phase.glsl"
#include "sky/tables.glsl"

// Light that the air scatters into a ray, for a sun of unit irradiance (Hillaire 2020).
struct Scattered {
    vec3 radiance;  // without the aureole
    vec3 aureole;   // to be multiplied by aureole_lobe()
    vec3 optical_depth;
    vec3 recycled;  // the radiance if the air were lit evenly from all sides, with unit radiance
};

// `multiple` holds the radiance of light that has been scattered before. If `first`, there is only
// the first scattering, spread evenly, from which that table is made.
Scattered scatter(sampler2D transmittance, sampler2D multiple, bool first, float haze, float altitude,
                  vec3 direction, vec3 sun, float range, bool grounded, int steps) {
    float facing = dot(direction, sun);
    vec2 phase = first ? vec2(0.25 / PI) : vec2(rayleigh_phase(facing), broad_lobe(facing));
    Scattered sum = Scattered(vec3(0.0), vec3(0.0), vec3(0.0), vec3(0.0));
    vec3 clear = vec3(1.0);
    float start = 0.0;
    for (int k = 1; k <= steps; k++) {
        float end = range * share_of_ray(float(k) / float(steps), grounded);
        float middle = 0.5 * (start + end), here = altitude_along(altitude, direction.z, middle);
        float sun_rise = ((EARTH_RADIUS + altitude) * sun.z + middle * facing) / (EARTH_RADIUS + here);
        Air air = air_at(here, haze);
        vec3 sunny = sun_transmittance(transmittance, here, sun_rise);
        vec3 source = sunny * (air.rayleigh * phase.x + air.aerosol * phase.y);
        if (!first) source += multiple_radiance(multiple, here, sun_rise) * (air.rayleigh + air.aerosol);
        vec3 depth = air.extinction * (end - start), passed = exp(-depth);
        vec3 kept = mix((1.0 - passed) / max(depth, 1e-2), 1.0 - 0.5 * depth, step(depth, vec3(1e-2)));
        vec3 weight = clear * kept * (end - start);
        sum.radiance += weight * source;
        sum.aureole += weight * sunny * air.aerosol;
        sum.recycled += weight * (air.rayleigh + air.aerosol);
        sum.optical_depth += depth;
        clear *= passed;
        start = end;
    }
    return sum;
}

// The same along a whole ray, with the plain ground that it ends on if it is `grounded`.
Scattered scatter_to_end(sampler2D transmittance, sampler2D multiple, bool first, float haze, float altitude,
                         vec3 direction, vec3 sun, bool grounded, int steps) {
    float range = grounded ? range_to_ground(altitude, direction.z)
                           : range_in_air(altitude, max(direction.z, horizon_rise(altitude)));
    Scattered sum = scatter(transmittance, multiple, first, haze, altitude, direction, sun, range, grounded, steps);
    if (grounded) {
        float sun_rise = ((EARTH_RADIUS + altitude) * sun.z + range * dot(direction, sun)) / EARTH_RADIUS;
        vec3 irradiance = sun_transmittance(transmittance, 0.0, sun_rise) * max(sun_rise, 0.0);
        sum.radiance += exp(-sum.optical_depth) * (first ? PLANET_ALBEDO : EARTH_ALBEDO) / PI * irradiance;
    }
    return sum;
}

// As sky/light.glsl reads it: the aureole's strength in alpha, and what `colour` misses of it with the rest.
vec4 tabled(Scattered ray, float facing, vec3 colour) {
    float strength = dot(ray.aureole, vec3(1.0)) / dot(colour, vec3(1.0));
    return vec4(ray.radiance + (ray.aureole - strength * colour) * aureole_lobe(facing), strength);
}

#endif
