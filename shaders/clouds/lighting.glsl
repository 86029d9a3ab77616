#ifndef PROC_CLOUDS_LIGHTING
#define PROC_CLOUDS_LIGHTING

#include "sky/phase.glsl"

// Droplets throw half of the light almost straight on, which makes silver linings.
float droplet_phase(float cosine) {
    return 0.5 * henyey_greenstein(cosine, 0.85) + 0.35 * henyey_greenstein(cosine, 0.45)
         + 0.15 * henyey_greenstein(cosine, -0.3);
}

// Radiance for each unit of sun, as the weights of three orders of scattering: once, a few times,
// and so often that light diffuses. They are set so that a thick sunlit side has an albedo near 0.8.
vec3 scattering_orders(float cosine) {
    return vec3(droplet_phase(cosine), 0.085 + 0.55 * henyey_greenstein(cosine, 0.5), 0.078);
}

// Each order reaches deeper than the last; diffuse light falls off as a power, not exponentially.
float scattered_sunlight(vec3 orders, float optical_depth) {
    float diffuse = 1.0 / (1.0 + 0.05 * optical_depth);
    return dot(orders, vec3(exp(-optical_depth), exp(-0.24 * optical_depth), diffuse * sqrt(diffuse)));
}

#endif
