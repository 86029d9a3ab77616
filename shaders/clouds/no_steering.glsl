#ifndef PROC_CLOUDS_NO_STEERING
#define PROC_CLOUDS_NO_STEERING

// Stands in for steering.glsl.
float layer_offset(vec3 at, float usual) {
    return usual;
}

#endif
