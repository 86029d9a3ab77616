#ifndef PROC_STAM_ILLUMINATION
#define PROC_STAM_ILLUMINATION

// Stam's simple illumination (5.6). `through` is exp(-beta d mu^2), for a chord d whose cosine with the
// normal is mu, and `texture_value` is from 0 to 1. Returns the weights of the classic shading and of
// what lies behind (eq. 5.33). Eq. 5.30 has its two thresholds the wrong way round for his text.
vec2 stam_weights(float texture_value, float through) {
    const float AT_THE_EDGE = 0.98, AT_THE_CENTRE = -1.6;
    float threshold = mix(AT_THE_CENTRE, AT_THE_EDGE, through);
    float shown = clamp((texture_value - threshold) / (1.0 - threshold), 0.0, 1.0);
    return vec2(shown, (1.0 - shown) * through);
}

// Phong's model: the radiance for each unit of the sun's irradiance, and of the sky's. Light wraps a
// little past the terminator, and the ambient term has some of the sun, as in anything translucent.
vec2 classic_shading(vec3 normal, vec3 direction, vec3 to_sun, float gloss) {
    const float ALBEDO = 0.9, WRAP = 0.45, AMBIENT = 0.16;
    float diffuse = max(dot(normal, to_sun) + WRAP, 0.0) / (1.0 + WRAP);
    float highlight = gloss * pow(max(dot(reflect(direction, normal), to_sun), 0.0), 24.0);
    return ALBEDO / 3.14159265359 * vec2(mix(diffuse, 1.0, AMBIENT) + highlight, 0.85 + 0.25 * normal.z);
}

#endif
