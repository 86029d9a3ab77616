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

// The aerosol has a broad forward lobe, and a narrow one that makes the aureole around the sun.
const float AUREOLE_SHARE = 0.1;

float broad_lobe(float cosine) {
    return (1.0 - AUREOLE_SHARE) * henyey_greenstein(cosine, 0.55);
}

float aureole_lobe(float cosine) {
    return AUREOLE_SHARE * henyey_greenstein(min(cosine, 1.0), 0.93);
}

float aerosol_phase(float cosine) {
    return broad_lobe(cosine) + aureole_lobe(cosine);
}

#endif
