#ifndef PROC_CLOUDS_LIGHTING
#define PROC_CLOUDS_LIGHTING

#include "sky/phase.glsl"

// Droplets throw most of the light almost straight on, which makes silver linings. The mean cosine is 0.81.
float droplet_phase(float cosine) {
    return 0.45 * henyey_greenstein(cosine, 0.94) + 0.5 * henyey_greenstein(cosine, 0.8)
         + 0.05 * henyey_greenstein(cosine, -0.3);
}

// Diffuse light leaves a cloud from about one transport length inside, in optical depth.
const float GLOW_DEPTH = 5.0;

// Radiance for each unit of sun, from a point at an optical depth from it, on a ray of some opacity. To light
// scattered once comes a wider lobe for light that still remembers its direction. The rest is from GLOW_DEPTH
// further on: the `glow` that diffuses there, and the `beam` that feeds it. The weights are a least-squares fit
// to path-traced pictures of four clouds under seven suns.
float scattered_light(float cosine, float optical_depth, float opacity, float glow, float beam) {
    vec3 reaching = exp(-optical_depth * vec3(1.0, 0.37, 0.12));
    float lobe = henyey_greenstein(cosine, 0.71) * reaching.y;
    return droplet_phase(cosine) * reaching.x + opacity * (0.76 * lobe + 0.015 * reaching.z)
         + glow * (1.21 + 2.4 * lobe) + 0.93 * beam * henyey_greenstein(cosine, 0.28);
}

// The same for a layer, which has no cache of its light, and so takes two wider lobes from the point itself.
float layer_scattered_light(float cosine, float optical_depth, float glow) {
    vec3 reaching = exp(-optical_depth * vec3(1.0, 0.35, 0.12));
    float lobe = henyey_greenstein(cosine, 0.58);
    return droplet_phase(cosine) * reaching.x + (0.076 + 0.38 * lobe) * (reaching.y - reaching.x)
         + 0.28 * lobe * (reaching.z - reaching.x) + glow * (1.0 + 22.0 * lobe * reaching.y);
}

#endif
