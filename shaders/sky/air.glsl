#ifndef PROC_SKY_AIR
#define PROC_SKY_AIR

// The Earth's air: molecules, aerosol and ozone. The coefficients lean toward the bands of sRGB. Those at
// 680, 550 and 440 nm miss the ozone's peak at 600 nm, and make twilight purple instead of blue.
// Lengths are in metres. `rise` is the cosine of a direction's angle from the zenith.
const float EARTH_RADIUS = 6371e3;
const float AIR_TOP = 100e3;
const vec3 RAYLEIGH_PER_M = vec3(6.1e-6, 13.3e-6, 31.5e-6);
const vec3 OZONE_PER_M = vec3(1.65e-6, 2.2e-6, 0.1e-6);
const vec3 AEROSOL_PER_M = vec3(1.35e-5, 1.5e-5, 1.7e-5);  // a clear summer day, at a haze of 1
const float AEROSOL_ALBEDO = 0.98;
const vec3 EARTH_ALBEDO = vec3(0.09, 0.11, 0.08);
const vec3 PLANET_ALBEDO = vec3(0.25);              // with its clouds, as it lights the air

struct Air {
    vec3 rayleigh;  // scattering, per metre
    vec3 aerosol;
    vec3 extinction;
};

Air air_at(float altitude, float haze) {
    altitude = max(altitude, 0.0);
    vec3 rayleigh = RAYLEIGH_PER_M * exp(-altitude / 8000.0);
    vec3 aerosol = AEROSOL_PER_M * haze * exp(-altitude / 2000.0);
    vec3 ozone = OZONE_PER_M * max(1.0 - abs(altitude - 25e3) / 15e3, 0.0);
    return Air(rayleigh, aerosol * AEROSOL_ALBEDO, rayleigh + aerosol + ozone);
}

// Written so that no two numbers the size of the Earth are subtracted.
float altitude_along(float altitude, float rise, float range) {
    float radius = EARTH_RADIUS + altitude, gain = range * (range + 2.0 * radius * rise);
    return altitude + gain / (sqrt(max(radius * radius + gain, 0.0)) + radius);
}

float horizon_rise(float altitude) {
    altitude = max(altitude, 0.0);
    return -sqrt(altitude * (2.0 * EARTH_RADIUS + altitude)) / (EARTH_RADIUS + altitude);
}

// For a ray below the horizon.
float range_to_ground(float altitude, float rise) {
    float along = (EARTH_RADIUS + altitude) * rise, tangent = altitude * (2.0 * EARTH_RADIUS + altitude);
    return tangent / max(sqrt(max(along * along - tangent, 0.0)) - along, 1.0);
}

// How far a ray runs before it meets the ground or leaves the air.
float range_in_air(float altitude, float rise) {
    float along = (EARTH_RADIUS + altitude) * rise;
    float root = sqrt(max(along * along + (AIR_TOP - altitude) * (2.0 * EARTH_RADIUS + AIR_TOP + altitude), 0.0));
    return rise < horizon_rise(altitude) ? range_to_ground(altitude, rise) : max(root - along, 0.0);
}

#endif
