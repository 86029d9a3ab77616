#ifndef PROC_CLOUDS_STEERING
#define PROC_CLOUDS_STEERING

uniform sampler2D layer_steering;
uniform mat3 layer_to_steering;  // takes (x, y, 1) to its coordinates

// What is added to a layer's cloudiness to set its coverage. no_steering.glsl stands in where no points steer.
float layer_offset(vec3 at, float usual) {
    return textureLod(layer_steering, (layer_to_steering * at).xy, 0.0).r;
}

#endif
