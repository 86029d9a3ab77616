#ifndef PROC_VIEW_TONE
#define PROC_VIEW_TONE

vec3 srgb(vec3 linear) {
    return mix(12.92 * linear, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
}

// Exposed radiance to sRGB in [0, 1]: a slight toe, and a long shoulder that keeps a cloud's form.
vec3 tone_curve(vec3 exposed) {
    vec3 x = pow(clamp(exposed, 0.0, 1e4), vec3(1.45));
    vec3 y = x / (x + 0.56);
    y = min(y * (1.0 + 0.06 * y * y), 1.0);
    return srgb(y);
}

#endif
