#ifndef PROC_FIELD_PARAMETERS
#define PROC_FIELD_PARAMETERS

// The few numbers of a field that depend on the origin or change with an edit.
layout(std140) uniform FieldParameters {
    ivec4 field_parameters[1024];
};

ivec4 field_ints(int index) {
    return field_parameters[index];
}

vec4 field_floats(int index) {
    return intBitsToFloat(field_parameters[index]);
}

#endif
