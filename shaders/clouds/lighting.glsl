#ifndef PROC_CLOUDS_LIGHTING
#define PROC_CLOUDS_LIGHTING

#include "sky/phase.glsl"

// Droplets throw most of the light almost straight on, which makes silver linings. The mean cosine is 0.81.
float droplet_phase(float cosine) {
    return 0.45 * henyey_greenstein(cosine, 0.94) + 0.5 * henyey_greenstein(cosine, 0.8)
         + 0.05 * henyey_greenstein(cosine, -0.3);
}

// Sunlight that has been scattered so few times that it remembers its direction, as radiance for each
// unit of sun. Each term is wider and reaches deeper than the last.
float directed_light(float cosine, float optical_depth) {
    vec3 lobes = vec3(droplet_phase(cosine), 0.03 + 0.6 * henyey_greenstein(cosine, 0.7), 0.2 * henyey_greenstein(cosine, 0.4));
    return dot(lobes, exp(-optical_depth * vec3(1.0, 0.3, 0.1)));
}

// The rest, from the radiance with which it diffuses a little deeper along the ray.
float diffused_light(float cosine, float glow) {
    return glow;
}

#endif
