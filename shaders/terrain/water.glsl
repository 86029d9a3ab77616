#ifndef PROC_TERRAIN_WATER
#define PROC_TERRAIN_WATER

#include "sky/phase.glsl"
#include "terrain/patterns.glsl"
#include "terrain/style.glsl"

// The surface of water: the waves that a pixel shows, and the spread of those that it cannot.
struct Waves {
    vec2 slope;
    float variance;  // of the slopes within the pixel
    float crest;     // in deviations
    float froth;     // noise to break up foam
};

Waves waves_at(vec2 position, float footprint, float time) {
    const float WIDEST_M = 1300.0, RATIO = 5.3;
    const int TRAINS = 4;
    // Gusts and slicks, which draw the long streaks of a distant sea.
    float fetch = smoothstep(0.0, 0.5, water_waves), gusts = pattern(SOFT, position * vec2(1.0, 2.2) + 2.0 * time, mix(7e3, 17e3, fetch), footprint).x;
    float steepness = (0.001 + 0.15 * water_waves) * exp(mix(0.55, 0.17, fetch) * gusts), width = WIDEST_M;
    Waves waves = Waves(vec2(0.0), 2e-6, 0.0, 0.0);
    mat2 axes = mat2(0.96, 0.28, -0.28, 0.96);
    for (int train = 0; train < TRAINS; train++) {
        float share = steepness * (train == 0 ? 0.22 * fetch : train == 1 ? 0.12 + 0.5 * fetch : 1.0);  // long waves need wind
        float speed = sqrt(9.81 * width / 40.0 / (2.0 * PI));  // of its typical wave, in deep water
        vec4 wave = pattern(WAVES, axes * position + vec2(0.0, width * fract(time * speed / width)), width, footprint);
        waves.slope += share * (vec2(0.6, 1.0) * wave.yz) * axes;
        waves.variance += 1.2 * share * share * smoothstep(-8.5, -3.5, log2(footprint / width));
        waves.crest += train == 1 || train == 2 ? 0.7 * wave.x : 0.0;
        waves.froth += 0.5 * wave.w;
        axes = (train == 1 ? TURN : mat2(0.87, -0.5, 0.5, 0.87)) * axes;
        width /= RATIO;
    }
    return waves;
}

// The share that water reflects, by Schlick's approximation.
float water_fresnel(float cosine) {
    float rest = clamp(1.0 - cosine, 0.0, 1.0);
    return 0.02 + 0.98 * rest * rest * rest * rest * rest;
}

// The radiance of the sun's glitter for unit irradiance, from a Gaussian spread of slopes (Cox and Munk).
float water_glitter(vec3 direction, vec3 sun, Waves waves) {
    vec3 halfway = normalize(sun - direction + vec3(0.0, 0.0, 1e-6));
    float upright = max(halfway.z, 0.05), variance = waves.variance + 4e-5 + 0.002 * water_waves * water_waves;
    vec2 tilt = halfway.xy / upright + waves.slope;
    float facets = exp(-dot(tilt, tilt) / variance) / (PI * variance * pow(upright, 4.0));
    // Near the horizon, waves hide one another.
    return water_fresnel(dot(halfway, sun)) * facets / (4.0 * (max(-direction.z, 0.0) + 0.6 * sqrt(variance) + 0.03));
}

// The share of light that is left after `length_m` of water. Red goes first.
vec3 water_transmittance(float length_m) {
    return exp(-mix(vec3(5.2, 1.15, 0.9), vec3(2.3, 1.05, 0.55), water_glassy) * length_m / water_clarity);
}

#endif
