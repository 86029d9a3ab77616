#ifndef PROC_VIEW_TONE
#define PROC_VIEW_TONE

vec3 srgb(vec3 linear) {
    return mix(12.92 * linear, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
}

// Exposed radiance to sRGB in [0, 1]: a slight toe, and a long shoulder that keeps a cloud's form.
// It is made of square roots, since powers would cost a tenth of an interactive frame.
vec3 tone_curve(vec3 exposed) {
    const float KEPT_HUE = 0.35;  // channel by channel, every bright orange would turn lemon
    const float SPILL = 0.012;    // of the brightest channel into the others, so that a red sun burns white
    vec3 x = clamp(exposed, 0.0, 1e4);
    float high = max(x.r, max(x.g, x.b)), low = min(x.r, min(x.g, x.b));
    vec3 between = (x - low) / (high - low + 1e-9);
    x += SPILL * max(high - 1.0, 0.0);
    x *= sqrt(x);
    vec3 y = 0.73 * (x + 0.004 * clamp(exposed * 12.0, 0.0, 1.0)) / (x + 0.38) + 0.335 * x / (x + 3.4);
    y = min(y, 1.0);
    vec3 shown = min(1.1695 * (sqrt(y + 0.001) - 0.0316228) - 0.133 * y, 1.0);  // close to the sRGB curve
    vec3 kept = mix(vec3(min(shown.r, min(shown.g, shown.b))), vec3(max(shown.r, max(shown.g, shown.b))), between);
    return mix(shown, kept, KEPT_HUE * smoothstep(0.5, 2.0, high));
}

#endif
