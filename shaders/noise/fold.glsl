#ifndef PROC_NOISE_FOLD
#define PROC_NOISE_FOLD

#include "field/wide.glsl"
#include "noise/fade.glsl"

// Turbulence and ridges: a noise folded about its mean. Folding a faded noise would give the crease's
// value, so the noise is taken whole and the result fades to a mean of its own.
// `fading` is (that mean, the noise's pitch).

// Zero, unless the noise is hidden and may skip its work.
float fold_footprint(float footprint, vec4 fading) {
    return noise_strength(footprint * fading.y) == 0.0 ? footprint : 0.0;
}

vec4 fold_position(vec4 position, vec4 fading) {
    return vec4(position.xyz, fold_footprint(position.w, fading));
}

Position4 fold_position(Position4 position, vec4 fading) {
    return Position4(position.at, fold_footprint(position.footprint, fading));
}

// shape.z f + shape.w f^2, where f = min(|value - shape.x| shape.y, 1), and its derivative.
vec2 fold_curve(float value, float footprint, vec4 shape, vec4 fading) {
    float offset = (value - shape.x) * shape.y, f = min(abs(offset), 1.0);
    float rate = f < 1.0 ? sign(offset) * shape.y * (shape.z + 2.0 * shape.w * f) : 0.0;
    return mix(vec2(fading.x, 0.0), vec2(f * (shape.z + shape.w * f), rate), noise_strength(footprint * fading.y));
}

vec4 fold_result(vec4 result, vec4 position, vec4 shape, vec4 fading) {
    vec2 folded = fold_curve(result.x, position.w, shape, fading);
    return vec4(folded.x, folded.y * result.yzw);
}

Result4 fold_result(Result4 result, Position4 position, vec4 shape, vec4 fading) {
    vec2 folded = fold_curve(result.value, position.footprint, shape, fading);
    return Result4(folded.x, folded.y * result.gradient);
}

#endif
