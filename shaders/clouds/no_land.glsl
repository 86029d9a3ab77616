#ifndef PROC_CLOUDS_NO_LAND
#define PROC_CLOUDS_NO_LAND

// Stands in for land_shadow.glsl where no terrain rises above the base of the clouds.
float land_shadow(vec3 point) {
    return 1.0;
}

#endif
