#ifndef PROC_FIELD_WIDE
#define PROC_FIELD_WIDE

// vec4(position, footprint) and vec4(value, gradient), with room for a fourth axis.
struct Position4 {
    vec4 at;
    float footprint;
};

struct Result4 {
    float value;
    vec4 gradient;
};

Position4 widened(vec4 position) {
    return Position4(vec4(position.xyz, 0.0), position.w);
}

vec4 narrowed(Result4 result) {
    return vec4(result.value, result.gradient.xyz);
}

Result4 scaled(Result4 result, float factor) {
    return Result4(result.value * factor, result.gradient * factor);
}

#endif
