#ifndef PROC_NOISE_FADE
#define PROC_NOISE_FADE

// How much of a noise to keep when a pixel covers `footprint` of its cells. Beyond half a cell it
// could only alias.
float noise_strength(float footprint) {
    return clamp(2.0 - 4.0 * footprint, 0.0, 1.0);
}

#endif
