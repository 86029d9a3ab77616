#ifndef PROC_FIELD_SUM
#define PROC_FIELD_SUM

// Results are vec4(value, gradient), and both parts add.
vec4 field_sum(vec4 a, vec4 b) {
    return a + b;
}

#endif
