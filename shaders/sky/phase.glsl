#ifndef PROC_SKY_PHASE
#define PROC_SKY_PHASE

// Phase functions, per steradian. Each integrates to one over the sphere.
const float PI = 3.14159265359;

float rayleigh_phase(float cosine) {
    return 3.0 / (16.0 * PI) * (1.0 + cosine * cosine);
}

// `asymmetry` is the mean cosine of the scattering angle.
float henyey_greenstein(float cosine, float asymmetry) {
    float base = 1.0 + asymmetry * (asymmetry - 2.0 * cosine);
    return (1.0 - asymmetry * asymmetry) / (4.0 * PI * base * sqrt(base));
}

// A broad forward lobe, and a narrow one that makes the aureole around the sun.
float aerosol_phase(float cosine) {
    return 0.9 * henyey_greenstein(cosine, 0.55) + 0.1 * henyey_greenstein(cosine, 0.93);
}

#endif
