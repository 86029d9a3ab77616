#ifndef PROC_CLOUDS_SHAFTS
#define PROC_CLOUDS_SHAFTS

// Shafts of light are kept as the share of the haze's light that shadows take from a ray, up to each
// of twelve ranges, in three textures over the whole frame.
const float SHAFT_FIRST = 600.0;
const float SHAFT_RATIO = 1.75;

float shaft_range(float slice) {
    return SHAFT_FIRST * pow(SHAFT_RATIO, slice);
}

float shaft_loss(mat3x4 losses, float range) {
    float slice = clamp(log2(range / SHAFT_FIRST + 1e-9) / log2(SHAFT_RATIO), 0.0, 11.0), loss = 0.0;
    for (int k = 0; k < 3; k++) loss += dot(losses[k], max(1.0 - abs(slice - vec4(0.0, 1.0, 2.0, 3.0) - 4.0 * float(k)), 0.0));
    return loss;
}

#endif
