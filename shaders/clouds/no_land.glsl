#ifndef PROC_CLOUDS_NO_LAND
#define PROC_CLOUDS_NO_LAND

// Stands in for land_shadow.glsl in a scene without terrain.
float land_shadow(vec3 point, float footprint, float dither) {
    return 1.0;
}

#endif
